package jhost.maven;

import java.io.File;
import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.TreeSet;
import jhost.maven.Messages.Made;
import jhost.maven.Messages.State;
import jhost.maven.Messages.Wanted;
import org.apache.maven.artifact.Artifact;
import org.apache.maven.model.Build;
import org.apache.maven.model.Model;
import org.apache.maven.model.Resource;
import org.apache.maven.model.io.xpp3.MavenXpp3Reader;
import org.apache.maven.model.io.xpp3.MavenXpp3Writer;
import org.apache.maven.project.MavenProject;
import org.apache.maven.project.MavenProjectHelper;

/** Puts a module's state into Maven's objects, and reads it back after an execution. */
final class States {
    private final Session session;
    private final MavenProject project;
    private final State before;
    private final File pom;
    private final String model;
    private final Map<String, String> user;
    private final Map<String, String> system;
    private final Map<String, Map<String, String>> properties = new HashMap<>();

    /** Notes how things stand before an execution. */
    States(Session session, State before) throws IOException {
        this.session = session;
        this.before = before;
        project = session.maven.getCurrentProject();
        pom = project.getFile();
        model = restOf(project.getModel());
        user = toMap(session.maven.getUserProperties());
        system = toMap(session.maven.getSystemProperties());
        session.projects.forEach((path, module) -> {
            if (!Bystander.isUntouched(module)) {
                properties.put(path, toMap(module.getProperties()));
            }
        });
    }

    static void restore(Session session, MavenProject project, State state) throws Exception {
        if (state.model() != null) {
            Model changed = new MavenXpp3Reader().read(new StringReader(state.model()), false);
            changed.setPomFile(project.getModel().getPomFile());
            changed.setProperties(project.getProperties());
            changed.setDependencyManagement(project.getDependencyManagement());
            project.setModel(changed);
        }
        Session.field("compileSourceRoots").set(project, new ArrayList<>(state.roots()));
        Session.field("testCompileSourceRoots").set(project, new ArrayList<>(state.testRoots()));
        project.getBuild().setResources(resources(state.resources()));
        project.getBuild().setTestResources(resources(state.testResources()));
        project.getProperties().putAll(state.properties());
        session.maven.getUserProperties().putAll(state.userProperties());
        session.maven.getSystemProperties().putAll(state.systemProperties());
        state.systemProperties().forEach(System::setProperty);
        state.phases().forEach(project::addLifecyclePhase);
        if (state.pom() != null) {
            project.setPomFile(new File(state.pom()));
        }
        if (state.artifact() != null) {
            project.getArtifact().setFile(new File(state.artifact().file()));
        }
        MavenProjectHelper helper = session.core.get(MavenProjectHelper.class);
        for (Made made : state.attached()) {
            String classifier = made.classifier().isEmpty() ? null : made.classifier();
            helper.attachArtifact(project, made.type(), classifier, new File(made.file()));
        }
    }

    /** @param ownSystemProperties those of the JVM that the execution set on purpose */
    State capture(Repositories repositories, Map<String, String> ownSystemProperties) throws IOException {
        Map<String, String> own = new TreeMap<>(before.properties());
        Map<String, Map<String, String>> shared = new TreeMap<>(before.shared());
        session.projects.forEach((path, module) -> {
            if (Bystander.isUntouched(module)) {
                return;
            }
            properties.computeIfAbsent(path, pom -> toMap(session.firstProperties.get(pom)));
            Map<String, String> changed = changes(properties.get(path), toMap(module.getProperties()));
            if (module == project) {
                own.putAll(changed);
            } else if (!changed.isEmpty()) {
                shared.put(path, over(shared.getOrDefault(path, Map.of()), changed));
            }
        });
        var borrowed = new TreeSet<>(Comparator.comparing(Wanted::id));
        borrowed.addAll(before.borrowed());
        borrowed.addAll(repositories.namedIn(String.join("\n", own.values())));
        String rest = restOf(project.getModel());
        List<Made> attached = new ArrayList<>();
        for (Artifact artifact : project.getAttachedArtifacts()) {
            if (artifact.getFile() != null) {
                attached.add(made(artifact));
            }
        }
        Map<String, String> systemChanges = changes(system, toMap(session.maven.getSystemProperties()));
        return new State(
                List.copyOf(project.getCompileSourceRoots()),
                List.copyOf(project.getTestCompileSourceRoots()),
                project.getResources().stream().map(States::describe).toList(),
                project.getTestResources().stream().map(States::describe).toList(),
                own,
                over(before.userProperties(), changes(user, toMap(session.maven.getUserProperties()))),
                over(over(before.systemProperties(), systemChanges), ownSystemProperties),
                shared,
                rest.equals(model) ? before.model() : rest,
                before.phases(),
                List.copyOf(borrowed),
                project.getFile().equals(pom) ? before.pom() : project.getFile().getAbsolutePath(),
                project.getArtifact().getFile() == null ? null : made(project.getArtifact()),
                attached);
    }

    static Map<String, String> toMap(Properties properties) {
        Map<String, String> map = new HashMap<>();
        properties.forEach((name, value) -> map.put(String.valueOf(name), String.valueOf(value)));
        return map;
    }

    /** The entries that are new, or have another value. */
    static Map<String, String> changes(Map<String, String> old, Map<String, String> now) {
        Map<String, String> changed = new TreeMap<>(now);
        changed.entrySet().removeIf(entry -> entry.getValue().equals(old.get(entry.getKey())));
        return changed;
    }

    private static Map<String, String> over(Map<String, String> lower, Map<String, String> upper) {
        Map<String, String> both = new TreeMap<>(lower);
        both.putAll(upper);
        return both;
    }

    /** A model without the parts that a state has fields for, and without its bulky management. */
    private static String restOf(Model model) throws IOException {
        Build build = model.getBuild();
        var properties = model.getProperties();
        var management = model.getDependencyManagement();
        var resources = build.getResources();
        var testResources = build.getTestResources();
        model.setProperties(null);
        model.setDependencyManagement(null);
        build.setResources(null);
        build.setTestResources(null);
        try {
            var text = new StringWriter();
            new MavenXpp3Writer().write(text, model);
            return text.toString();
        } finally {
            model.setProperties(properties);
            model.setDependencyManagement(management);
            build.setResources(resources);
            build.setTestResources(testResources);
        }
    }

    private static Made made(Artifact artifact) {
        return new Made(
                artifact.getType(),
                artifact.getArtifactHandler().getExtension(),
                artifact.hasClassifier() ? artifact.getClassifier() : "",
                artifact.getFile().getAbsolutePath());
    }

    private static Messages.Resource describe(Resource resource) {
        return new Messages.Resource(
                resource.getDirectory(),
                resource.getTargetPath(),
                resource.isFiltering(),
                resource.getIncludes(),
                resource.getExcludes());
    }

    private static List<Resource> resources(List<Messages.Resource> described) {
        List<Resource> resources = new ArrayList<>();
        for (Messages.Resource each : described) {
            var resource = new Resource();
            resource.setDirectory(each.directory());
            resource.setTargetPath(each.targetPath());
            resource.setFiltering(each.filtering());
            resource.setIncludes(new ArrayList<>(each.includes()));
            resource.setExcludes(new ArrayList<>(each.excludes()));
            resources.add(resource);
        }
        return resources;
    }
}
