package jhost.maven;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import jhost.maven.Messages.Execution;
import jhost.maven.Messages.Failure;
import jhost.maven.Messages.Report;
import jhost.maven.Messages.Request;
import jhost.maven.Messages.Wanted;
import org.apache.maven.lifecycle.internal.GoalTask;
import org.apache.maven.lifecycle.internal.LifecycleExecutionPlanCalculator;
import org.apache.maven.lifecycle.internal.LifecyclePluginResolver;
import org.apache.maven.lifecycle.internal.MojoExecutor;
import org.apache.maven.lifecycle.internal.ProjectIndex;
import org.apache.maven.model.Plugin;
import org.apache.maven.plugin.BuildPluginManager;
import org.apache.maven.plugin.MojoExecution;
import org.apache.maven.plugin.PluginDescriptorCache;
import org.apache.maven.plugin.descriptor.MojoDescriptor;
import org.apache.maven.project.MavenProject;

/** Runs the executions of one request, with those that they fork. */
final class Executor {
    /**
     * The goal whose purpose is to set properties of the JVM. Other plug-ins set some by the way,
     * and only when first loaded, so those are no part of a state.
     */
    private static final String SETS_SYSTEM_PROPERTIES = "set-system-properties";

    private static final Set<String> HAVE_STAND_INS = Set.of(
            "maven-compiler-plugin",
            "maven-resources-plugin",
            "maven-surefire-plugin",
            "maven-jar-plugin",
            "build-helper-maven-plugin");

    private static final Set<String> RUN_TESTS = Set.of("maven-surefire-plugin", "maven-failsafe-plugin");

    private final Session session;
    private final Request request;
    private final Repositories repositories;
    private final MavenProject project;
    /** Those that take part, by id. */
    private final Map<String, Plugin> plugins = new LinkedHashMap<>();

    Executor(Session session, Request request, Repositories repositories) {
        this.session = session;
        this.request = request;
        this.repositories = repositories;
        project = session.maven.getCurrentProject();
    }

    void execute(Report report) throws Exception {
        Loaders loaders = session.core.loaders;
        List<MojoExecution> executions = new ArrayList<>();
        for (Execution execution : request.executions()) {
            report.failure = new Failure(executions.size(), "", "");
            executions.add(prepare(execution));
            gatherPlugins(executions.get(executions.size() - 1));
        }
        List<Wanted> expected = new ArrayList<>(request.states().get(request.pom()).borrowed());
        // Some plug-ins look for their own jar in the local repository, as CycloneDX does for its hashes.
        for (Plugin plugin : plugins.values()) {
            expected.addAll(repositories.jarOf(plugin.getGroupId(), plugin.getArtifactId(), plugin.getVersion()));
        }
        repositories.fetch(expected).stream().filter(it -> it.error() == null).forEach(repositories::copy);
        if (!repositories.confirm(loaders.filesOf(plugins.values(), repositories))) {
            return;
        }
        var states = new States(session, request.states().get(request.pom()));
        boolean hasPassed = false;
        try {
            Map<String, String> systemProperties = run(executions, report);
            report.state = states.capture(repositories, systemProperties);
            session.uses.watch(true);
            session.end();
            report.usedProperties = session.uses.names();
            report.failure = null;
            hasPassed = true;
        } finally {
            report.again = !loaders.settle(session, plugins.values(), repositories.takeLoaded(), request, hasPassed);
        }
    }

    /** Returns the properties of the JVM that were set on purpose. */
    private Map<String, String> run(List<MojoExecution> executions, Report report) throws Exception {
        Map<String, String> set = new LinkedHashMap<>();
        var index = new ProjectIndex(session.maven.getProjects());
        for (MojoExecution execution : executions) {
            report.failure = new Failure(executions.indexOf(execution), "", "");
            String toolchain = request.executions().get(executions.indexOf(execution)).toolchain();
            if (toolchain != null) {
                Toolchains.select(session, request.toolchains(), toolchain);
            }
            Map<String, String> before = States.toMap(System.getProperties());
            Mirror mirror = RUN_TESTS.contains(execution.getArtifactId()) ? mirror() : null;
            session.uses.watch(true);
            String stray;
            try (mirror) {
                session.core.get(MojoExecutor.class).execute(session.maven, List.of(execution), index);
            } finally {
                session.uses.watch(false);
                stray = new StrayFiles(session).remove();
            }
            // What tests leave behind is no result of the build.
            if (stray != null && mirror == null) {
                throw StrayFiles.error(stray);
            }
            if (execution.getGoal().equals(SETS_SYSTEM_PROPERTIES)) {
                set.putAll(States.changes(before, States.toMap(System.getProperties())));
            }
        }
        return set;
    }

    private Mirror mirror() throws IOException {
        return repositories.mirror(project.getRemoteProjectRepositories().stream().map(Resolvers::describe).toList());
    }

    private MojoExecution prepare(Execution planned) throws Exception {
        var calculator = session.core.get(LifecycleExecutionPlanCalculator.class);
        String key = planned.group() + ":" + planned.artifact();
        if (session.projects.values().stream().anyMatch(module -> Loaders.isPlugin(module, key))) {
            session.core.get(PluginDescriptorCache.class).flush();
        }
        if (planned.phase() == null) {
            var task = new GoalTask(key + ":" + planned.version() + ":" + planned.goal() + "@" + planned.id());
            return calculator.calculateExecutionPlan(session.maven, project, List.of(task)).getMojoExecutions().get(0);
        }
        Plugin plugin = project.getPlugin(key);
        if (plugin == null) {
            throw new IllegalStateException("Maven's own core does not find " + key + " in the POM");
        }
        if (plugin.getVersion() == null) {
            plugin.setVersion(planned.version());
        }
        MojoDescriptor mojo = session.core
                .get(BuildPluginManager.class)
                .getMojoDescriptor(plugin, planned.goal(), project.getRemotePluginRepositories(), session.maven.getRepositorySession());
        if (mojo.isForking()) {
            for (MavenProject module : mojo.isAggregator() ? session.maven.getProjects() : List.of(project)) {
                session.core.get(LifecyclePluginResolver.class).resolveMissingPluginVersions(module, session.maven);
            }
        }
        var execution = new MojoExecution(mojo, planned.id());
        execution.setLifecyclePhase(planned.phase());
        calculator.setupMojoExecution(session.maven, project, execution);
        return execution;
    }

    private void gatherPlugins(MojoExecution execution) {
        plugins.put(execution.getPlugin().getId(), execution.getPlugin());
        // The list for a forked goal cannot be changed.
        for (var forked : execution.getForkedExecutions().entrySet()) {
            forked.setValue(forked.getValue().stream().filter(it -> !isTurnedOff(it)).toList());
            forked.getValue().forEach(this::gatherPlugins);
        }
    }

    /** To list a plug-in that has a stand-in means to prefer that, which a fork cannot. */
    private boolean isTurnedOff(MojoExecution execution) {
        return request.build().skips(execution.getGroupId(), execution.getArtifactId())
                && !HAVE_STAND_INS.contains(execution.getArtifactId());
    }
}
