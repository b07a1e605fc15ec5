package jhost.maven;

import java.util.List;
import java.util.Map;
import java.util.Set;

/** What the component and the worker say to each other. {@code src/messages.rs} is the other side. */
final class Messages {
    private Messages() {}

    /**
     * @param action {@code model}, {@code plan} or {@code execute}
     * @param extended the digest of what extensions did when the layout was made
     * @param pom the module's POM, from the project's root
     * @param tasks the phases and goals to plan
     * @param states by POM: this module's state, and those of the modules built before it
     * @param properties user properties for these executions alone
     * @param variables system properties for them alone
     */
    record Request(
            String action,
            Build build,
            String extended,
            String pom,
            List<String> tasks,
            List<Execution> executions,
            List<String> chosen,
            Map<String, State> states,
            Map<String, String> properties,
            Map<String, String> variables,
            List<Toolchain> toolchains) {}

    /** A JDK of the user's {@code toolchains.xml}. */
    record Toolchain(String name, Map<String, String> provides) {}

    /**
     * All that decides how Maven reads the POMs.
     *
     * @param digest of the POMs themselves
     * @param pinning when it changes, every file must be asked for again
     * @param time in seconds since 1970, in place of the clock
     */
    record Build(
            String digest,
            String pom,
            String base,
            String extensions,
            String settings,
            List<String> profiles,
            Map<String, String> userProperties,
            Map<String, String> systemProperties,
            List<Repository> repositories,
            List<String> skipped,
            String pinning,
            boolean offline,
            long time) {
        boolean skips(String group, String artifact) {
            return skipped.contains(artifact) || skipped.contains(group + ":" + artifact);
        }
    }

    /**
     * @param phase null for a goal that the user typed
     * @param toolchain the name of the one that an earlier execution has selected, or null
     */
    record Execution(
            String group,
            String artifact,
            String version,
            String goal,
            String id,
            String phase,
            boolean aggregator,
            String toolchain) {}

    /**
     * What executions have changed in a module.
     *
     * @param shared properties that were set in other modules, by their POMs
     * @param model the whole model as XML, once anything else in it has changed
     * @param borrowed files of the local repository whose paths stand in properties
     */
    record State(
            List<String> roots,
            List<String> testRoots,
            List<Resource> resources,
            List<Resource> testResources,
            Map<String, String> properties,
            Map<String, String> userProperties,
            Map<String, String> systemProperties,
            Map<String, Map<String, String>> shared,
            String model,
            List<String> phases,
            List<Wanted> borrowed,
            String pom,
            Made artifact,
            List<Made> attached) {
        /** For what the POM itself says. */
        static final State UNCHANGED = new State(
                null, null, null, null, Map.of(), Map.of(), Map.of(), Map.of(), null, List.of(), List.of(), null, null, null);
    }

    record Resource(
            String directory,
            String targetPath,
            boolean filtering,
            List<String> includes,
            List<String> excludes) {}

    /** An artifact of a module. */
    record Made(String type, String extension, String classifier, String file) {}

    /** @param url empty for one that the host knows by its id */
    record Repository(String id, String url, String releases, String snapshots) {}

    record Wanted(
            String group,
            String artifact,
            String version,
            String classifier,
            String extension,
            List<Repository> repositories) {
        String id() {
            return String.join(":", group, artifact, extension, classifier, version);
        }
    }

    /** The file belongs at {@code path} in a repository and lies at {@code input} among the inputs, unless there is an error. */
    record ArtifactAnswer(
            String path, String input, String digest, String origin, String error, boolean missing, boolean editable) {}

    /** @param repository null for the user's local one */
    record MetadataQuestion(String folder, Repository repository) {}

    /** A module as extensions have left it. */
    record Model(
            String pom,
            String id,
            Map<String, String> properties,
            List<String> dependencies,
            Map<String, Map<String, List<Setting>>> addedSettings,
            List<String> alteredPlugins) {}

    record Setting(String name, String text, List<Setting> children) {}

    record Extended(List<Model> models, Map<String, String> properties, String digest) {}

    /** @param execution the index of the one that failed */
    record Failure(int execution, String message, String trace) {}

    record Coordinates(String group, String artifact, String version) {}

    /** @param plugins each with the dependencies that the POM adds to it, by {@code group:artifact} */
    record PluginSources(Map<String, List<Coordinates>> plugins, List<Repository> repositories) {}

    /** What came of a request. */
    static final class Report {
        /** Whether it must be repeated, since something warm was out of date. */
        boolean again;

        Failure failure;
        List<Execution> plan;
        PluginSources pluginSources;
        State state;
        Extended extended;
        /** The properties that executions read or set; null if all count. */
        Set<String> usedProperties;
    }
}
