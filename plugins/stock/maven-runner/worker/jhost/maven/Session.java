package jhost.maven;

import java.lang.reflect.Field;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import jhost.maven.Messages.Execution;
import jhost.maven.Messages.Request;
import org.apache.maven.AbstractMavenLifecycleParticipant;
import org.apache.maven.artifact.ArtifactUtils;
import org.apache.maven.execution.DefaultMavenExecutionRequest;
import org.apache.maven.execution.DefaultMavenExecutionResult;
import org.apache.maven.execution.MavenExecutionRequest;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.execution.ProjectDependencyGraph;
import org.apache.maven.lifecycle.internal.builder.BuilderCommon;
import org.apache.maven.plugin.LegacySupport;
import org.apache.maven.project.MavenProject;
import org.apache.maven.project.artifact.ProjectArtifactsCache;
import org.apache.maven.session.scope.internal.SessionScope;
import org.eclipse.aether.DefaultRepositorySystemSession;
import org.eclipse.aether.DefaultSessionData;
import org.eclipse.aether.repository.WorkspaceReader;

/** A session of Maven's that lasts for one request, so that nothing in it can reach the next. */
final class Session implements AutoCloseable {
    final Reactor reactor;
    final Core core;
    final MavenSession maven;
    /** By POM. */
    final Map<String, MavenProject> projects = new LinkedHashMap<>();

    /** By POM: the properties that each copy got with its model. */
    final Map<String, Properties> firstProperties = new ConcurrentHashMap<>();

    final WatchedProperties.Uses uses = new WatchedProperties.Uses();

    private final DefaultRepositorySystemSession repository;
    private final SessionScope scope;
    private final LegacySupport legacy;

    @SuppressWarnings("deprecation") // The only constructor that takes a container.
    Session(Reactor reactor, MavenExecutionRequest request, DefaultRepositorySystemSession repository)
            throws Exception {
        this.reactor = reactor;
        this.core = reactor.core;
        this.repository = repository;
        scope = core.get(SessionScope.class);
        legacy = core.get(LegacySupport.class);
        maven = new MavenSession(core.container, repository, request, new DefaultMavenExecutionResult());
        scope.enter();
        scope.seed(MavenSession.class, maven);
        legacy.setSession(maven);
    }

    static Session of(Reactor reactor, Request asked) throws Exception {
        Thread.currentThread().setContextClassLoader(reactor.core.container.getContainerRealm());
        reactor.core.get(ProjectArtifactsCache.class).flush();
        MavenExecutionRequest request = DefaultMavenExecutionRequest.copy(reactor.request);
        request.setStartTime(reactor.request.getStartTime());
        request.setMultiModuleProjectDirectory(reactor.request.getMultiModuleProjectDirectory());
        request.setToolchains(Toolchains.models(asked.toolchains()));
        request.setGoals(asked.tasks());
        request.getUserProperties().putAll(asked.properties());
        request.getSystemProperties().putAll(asked.variables());
        var repository = new DefaultRepositorySystemSession(reactor.repository).setData(new DefaultSessionData());
        Session session = new Session(reactor, request, repository);
        try {
            session.enter(asked);
            return session;
        } catch (Exception | Error failure) {
            session.close();
            throw failure;
        }
    }

    void setProjects(ProjectDependencyGraph graph) throws Exception {
        Map<String, MavenProject> byId = new LinkedHashMap<>();
        for (MavenProject project : graph.getSortedProjects()) {
            byId.put(ArtifactUtils.key(project.getGroupId(), project.getArtifactId(), project.getVersion()), project);
        }
        maven.setProjects(graph.getSortedProjects());
        maven.setAllProjects(graph.getAllProjects());
        maven.setProjectDependencyGraph(graph);
        maven.setProjectMap(byId);
        repository.setWorkspaceReader(core.container.lookup(WorkspaceReader.class, "reactor"));
    }

    /** Lets extensions release what they hold for a build, as they do when Maven ends. */
    void end() throws Exception {
        for (AbstractMavenLifecycleParticipant participant : reactor.participants) {
            Thread.currentThread().setContextClassLoader(participant.getClass().getClassLoader());
            participant.afterSessionEnd(maven);
        }
    }

    @Override
    public void close() {
        // The thread holds it, and through it this whole session.
        maven.setCurrentProject(null);
        legacy.setSession(null);
        scope.exit();
    }

    private void enter(Request asked) throws Exception {
        SessionProperties.watch(maven, uses);
        System.setProperties(new WatchedProperties(System.getProperties(), uses));
        Map<MavenProject, MavenProject> copies = new IdentityHashMap<>();
        boolean getsTimestamp = asked.executions().stream().noneMatch(Session::buildsOnTimestamp);
        String time = getsTimestamp ? Instant.ofEpochSecond(asked.build().time()).toString() : null;
        for (Map.Entry<String, MavenProject> module : reactor.projects.entrySet()) {
            String pom = module.getKey();
            MavenProject copy;
            if (pom.equals(asked.pom()) || asked.states().containsKey(pom)) {
                copy = module.getValue().clone();
                giveModels(pom, copy, time);
            } else {
                copy = reactor.bystanders.get(pom).completedBy(it -> giveModels(pom, it, time));
            }
            detach(copy);
            copies.put(module.getValue(), copy);
            projects.put(pom, copy);
        }
        for (MavenProject copy : copies.values()) {
            copy.setParent(copies.getOrDefault(copy.getParent(), copy.getParent()));
            if (copy.getCollectedProjects() != null) {
                List<MavenProject> collected = new ArrayList<>(copy.getCollectedProjects());
                collected.replaceAll(module -> copies.getOrDefault(module, module));
                copy.setCollectedProjects(collected);
            }
        }
        // The module's own state comes last, since all of them set the session's properties.
        List<String> poms = new ArrayList<>(asked.states().keySet());
        poms.sort(Comparator.comparing(pom -> pom.equals(asked.pom())));
        for (String pom : poms) {
            States.restore(this, project(pom), asked.states().get(pom));
        }
        setProjects(new ModuleGraph(List.copyOf(projects.values())));
        if (!asked.chosen().isEmpty()) {
            List<MavenProject> chosen = new ArrayList<>(maven.getProjects());
            chosen.removeIf(project -> asked.chosen().stream().noneMatch(pom -> projects.get(pom) == project));
            maven.setProjects(chosen);
        }
        if (asked.pom() != null) {
            maven.setCurrentProject(project(asked.pom()));
            BuilderCommon.attachToThread(maven.getCurrentProject());
        }
    }

    /**
     * Whether a made-up timestamp would change more than times. Spring Boot sorts the class path if
     * it has one, the compiler rewrites a module's descriptor, and the others date a copyright by it.
     */
    private static boolean buildsOnTimestamp(Execution execution) {
        return switch (execution.artifact()) {
            case "spring-boot-maven-plugin" -> execution.goal().equals("repackage");
            case "maven-compiler-plugin" -> true;
            case "maven-javadoc-plugin", "maven-remote-resources-plugin", "maven-site-plugin" -> true;
            default -> false;
        };
    }

    private MavenProject project(String pom) {
        if (!projects.containsKey(pom)) {
            throw new IllegalStateException("Maven's own core does not count " + pom + " among the modules");
        }
        return projects.get(pom);
    }

    /** @param time the made-up timestamp, if it gets one */
    private void giveModels(String pom, MavenProject copy, String time) {
        MavenProject original = reactor.projects.get(pom);
        Properties properties = (Properties) original.getProperties().clone();
        if (time != null) {
            properties.putIfAbsent("project.build.outputTimestamp", time);
        }
        firstProperties.put(pom, properties);
        if (copy instanceof Bystander) {
            copy.setModel(original.getModel().clone());
        }
        copy.getModel().setProperties(new WatchedProperties(properties, uses));
        if (original.getOriginalModel() != null) {
            copy.setOriginalModel(original.getOriginalModel().clone());
        }
    }

    /** A clone still shares these with its original, and has no way to replace them. */
    private static void detach(MavenProject copy) throws ReflectiveOperationException {
        field("lifecyclePhases").set(copy, Collections.synchronizedSet(new LinkedHashSet<String>()));
        field("projectReferences").set(copy, new HashMap<String, MavenProject>());
        Field context = field("context");
        if (context.get(copy) instanceof Map<?, ?> values) {
            context.set(copy, new HashMap<>(values));
        }
    }

    /** For what Maven offers no way to set, or none without a warning. */
    static Field field(String name) throws NoSuchFieldException {
        Field field = MavenProject.class.getDeclaredField(name);
        field.setAccessible(true);
        return field;
    }
}
