package jhost.maven;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import jhost.maven.Messages.Build;
import jhost.maven.Messages.Extended;
import jhost.maven.Messages.Model;
import jhost.maven.Messages.Request;
import jhost.maven.Messages.Setting;
import org.apache.maven.AbstractMavenLifecycleParticipant;
import org.apache.maven.execution.MavenExecutionRequest;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.execution.ProjectDependencyGraph;
import org.apache.maven.graph.GraphBuilder;
import org.apache.maven.internal.aether.DefaultRepositorySystemSessionFactory;
import org.apache.maven.model.Dependency;
import org.apache.maven.model.building.ModelProblem;
import org.apache.maven.model.building.Result;
import org.apache.maven.project.MavenProject;
import org.codehaus.plexus.classworlds.realm.ClassRealm;
import org.eclipse.aether.DefaultRepositorySystemSession;

/** The project's modules as Maven and its extensions have read them. Requests work on copies. */
final class Reactor {
    final Core core;
    final Places places;
    final MavenExecutionRequest request;
    final DefaultRepositorySystemSession repository;
    /** By POM, in Maven's order. */
    final Map<String, MavenProject> projects = new LinkedHashMap<>();
    /** By POM, the patterns for copies. */
    final Map<String, Bystander> bystanders = new HashMap<>();

    final ModuleFiles files;
    final Set<AbstractMavenLifecycleParticipant> participants = new LinkedHashSet<>();
    /** The JVM's, with what extensions have added. */
    final Properties systemProperties;

    final Extended extended;

    private final Build build;
    /** What the layout knows of {@link #extended}. It differs where an extension reads the clock. */
    private final String expected;

    private final List<Model> models = new ArrayList<>();

    Reactor(Core core, Request asked, Places places) throws Exception {
        this.core = core;
        this.build = asked.build();
        this.places = places;
        Thread.currentThread().setContextClassLoader(core.container.getContainerRealm());
        request = Requests.of(core.container, build, places);
        Map<String, String> before = sessionProperties();
        repository = core.get(DefaultRepositorySystemSessionFactory.class).newRepositorySession(request);
        // It would keep `LATEST` as it was for as long as the worker lives.
        repository.setConfigProperty("aether.versionResolver.noCache", true);
        try (Session session = new Session(this, request, new DefaultRepositorySystemSession(repository))) {
            for (MavenProject project : read(session)) {
                projects.put(pomOf(project), project);
                bystanders.put(pomOf(project), new Bystander(project));
            }
            repository.setSystemProperties(session.maven.getRepositorySession().getSystemProperties());
        }
        files = new ModuleFiles(places.project(), projects);
        systemProperties = System.getProperties();
        Map<String, String> added = States.changes(before, sessionProperties());
        byte[] all = places.conceal(Channel.JSON.toJson(List.of(models, added))).getBytes(StandardCharsets.UTF_8);
        extended = new Extended(models, added, UUID.nameUUIDFromBytes(all).toString());
        expected = asked.extended() == null ? extended.digest() : asked.extended();
    }

    boolean fits(Request asked, Places current) {
        return build.equals(asked.build())
                && places.project().equals(current.project())
                && (asked.extended() == null || asked.extended().equals(expected));
    }

    /** A session of copies, each in the state that the request gives for it. */
    Session open(Request asked) throws Exception {
        System.setProperties((Properties) systemProperties.clone());
        return Session.of(this, asked);
    }

    private String pomOf(MavenProject project) {
        return places.project().relativize(project.getFile().toPath().normalize()).toString();
    }

    private List<MavenProject> read(Session session) throws Exception {
        MavenSession maven = session.maven;
        participants.addAll(core.container.lookupList(AbstractMavenLifecycleParticipant.class));
        for (AbstractMavenLifecycleParticipant participant : participants) {
            participant.afterSessionStart(maven);
        }
        session.setProjects(sort(maven));
        List<Map<String, String>> before = new ArrayList<>();
        List<Map<String, PluginSettings>> pluginsBefore = new ArrayList<>();
        List<MavenProject> written = maven.getProjects();
        for (MavenProject project : written) {
            before.add(States.toMap(project.getProperties()));
            pluginsBefore.add(PluginSettings.of(project));
            if (project.getClassRealm() != null) {
                Thread.currentThread().setContextClassLoader(project.getClassRealm());
                participants.addAll(core.container.lookupList(AbstractMavenLifecycleParticipant.class));
            }
        }
        participants.removeIf(this::isTurnedOff);
        for (AbstractMavenLifecycleParticipant participant : participants) {
            Thread.currentThread().setContextClassLoader(participant.getClass().getClassLoader());
            participant.afterProjectsRead(maven);
        }
        Thread.currentThread().setContextClassLoader(core.container.getContainerRealm());
        for (int index = 0; index < written.size(); index++) {
            models.add(model(written.get(index), before.get(index), pluginsBefore.get(index)));
        }
        // Extensions may have added dependencies between the modules.
        return sort(maven).getSortedProjects();
    }

    /** An extension's realm is named {@code extension>group:artifact:version}. */
    private boolean isTurnedOff(AbstractMavenLifecycleParticipant participant) {
        String[] parts = participant.getClass().getClassLoader() instanceof ClassRealm realm
                ? realm.getId().split("[>:]")
                : new String[0];
        return parts.length > 2 && build.skips(parts[1], parts[2]);
    }

    private ProjectDependencyGraph sort(MavenSession maven) throws Exception {
        Result<? extends ProjectDependencyGraph> result =
                core.container.lookup(GraphBuilder.class, GraphBuilder.HINT).build(maven);
        for (ModelProblem problem : result.getProblems()) {
            if (problem.getSeverity() != ModelProblem.Severity.WARNING) {
                throw problem.getException() == null ? new Exception(problem.toString()) : problem.getException();
            }
        }
        return result.get();
    }

    private Map<String, String> sessionProperties() {
        Map<String, String> all = new TreeMap<>(States.toMap(request.getSystemProperties()));
        all.putAll(States.toMap(request.getUserProperties()));
        return all;
    }

    /** Takes the module's properties and plug-ins as they were before extensions ran. */
    private Model model(MavenProject project, Map<String, String> properties, Map<String, PluginSettings> plugins) {
        Map<String, Map<String, List<Setting>>> added = new TreeMap<>();
        Set<String> altered = new TreeSet<>(plugins.keySet());
        PluginSettings.of(project).forEach((plugin, now) -> now.addedSince(plugins.get(plugin))
                .ifPresentOrElse(settings -> added.put(plugin, settings), () -> altered.add(plugin)));
        altered.removeAll(added.keySet());
        added.values().removeIf(Map::isEmpty);
        return new Model(
                pomOf(project),
                String.join(":", project.getGroupId(), project.getArtifactId(), project.getVersion()),
                States.changes(properties, States.toMap(project.getProperties())),
                project.getDependencies().stream().map(Reactor::describe).toList(),
                added,
                List.copyOf(altered));
    }

    private static String describe(Dependency dependency) {
        return String.join(
                ":",
                dependency.getGroupId(),
                dependency.getArtifactId(),
                dependency.getType(),
                dependency.getClassifier() == null ? "" : dependency.getClassifier(),
                dependency.getVersion(),
                dependency.getScope());
    }
}
