package jhost.maven;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import jhost.maven.Messages.Coordinates;
import jhost.maven.Messages.Execution;
import jhost.maven.Messages.PluginSources;
import jhost.maven.Messages.Wanted;
import org.apache.maven.lifecycle.MavenExecutionPlan;
import org.apache.maven.lifecycle.internal.GoalTask;
import org.apache.maven.lifecycle.internal.LifecycleExecutionPlanCalculator;
import org.apache.maven.lifecycle.internal.LifecycleTask;
import org.apache.maven.model.Plugin;
import org.apache.maven.plugin.MojoExecution;
import org.apache.maven.plugin.PluginDescriptorCache;
import org.apache.maven.plugin.descriptor.MojoDescriptor;
import org.apache.maven.project.MavenProject;

/** Asks Maven which executions phases and goals stand for in one module, and in what order. */
final class Planner {
    private Planner() {}

    static List<Execution> plan(Session session, List<String> tasks, Repositories repositories) throws Exception {
        MavenProject project = session.maven.getCurrentProject();
        // Default phases stand in the plug-ins' jars, which Maven reads only once.
        List<Wanted> jars = new ArrayList<>();
        for (Plugin plugin : project.getBuildPlugins()) {
            jars.addAll(repositories.jarOf(plugin.getGroupId(), plugin.getArtifactId(), plugin.getVersion()));
            if (Loaders.isBuiltHere(session, plugin)) {
                session.core.get(PluginDescriptorCache.class).flush();
            }
        }
        if (!repositories.confirm(jars)) {
            return List.of();
        }
        List<Object> parsed = new ArrayList<>();
        for (String task : tasks) {
            parsed.add(task.contains(":") ? new GoalTask(task) : new LifecycleTask(task));
        }
        MavenExecutionPlan plan = session.core
                .get(LifecycleExecutionPlanCalculator.class)
                .calculateExecutionPlan(session.maven, project, parsed, false);
        return plan.getMojoExecutions().stream().map(Planner::describe).toList();
    }

    /** Of the module's plug-ins that come wholly from repositories. */
    static PluginSources sources(Session session) {
        MavenProject project = session.maven.getCurrentProject();
        Map<String, List<Coordinates>> plugins = new TreeMap<>();
        for (Plugin plugin : project.getBuildPlugins()) {
            if (plugin.getVersion() != null && !Loaders.isBuiltHere(session, plugin)) {
                List<Coordinates> roots = new ArrayList<>();
                roots.add(new Coordinates(plugin.getGroupId(), plugin.getArtifactId(), plugin.getVersion()));
                plugin.getDependencies().stream()
                        .filter(it -> it.getType().equals("jar") && it.getClassifier() == null && it.getSystemPath() == null)
                        .forEach(it -> roots.add(new Coordinates(it.getGroupId(), it.getArtifactId(), it.getVersion())));
                plugins.put(plugin.getKey(), roots);
            }
        }
        return new PluginSources(plugins, project.getRemotePluginRepositories().stream().map(Resolvers::describe).toList());
    }

    private static Execution describe(MojoExecution execution) {
        boolean isTyped = execution.getSource() == MojoExecution.Source.CLI;
        MojoDescriptor mojo = execution.getMojoDescriptor();
        return new Execution(
                execution.getGroupId(),
                execution.getArtifactId(),
                execution.getVersion(),
                execution.getGoal(),
                execution.getExecutionId(),
                isTyped ? null : execution.getLifecyclePhase(),
                isTyped && (mojo.isAggregator() || !mojo.isProjectRequired()),
                null);
    }
}
