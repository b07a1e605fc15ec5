package jhost.maven;

import java.util.ArrayList;
import java.util.List;
import org.apache.maven.execution.ProjectDependencyGraph;
import org.apache.maven.graph.DefaultProjectDependencyGraph;
import org.apache.maven.project.DuplicateProjectException;
import org.apache.maven.project.MavenProject;
import org.codehaus.plexus.util.dag.CycleDetectedException;

/** The graph of modules that are in order already. Few plug-ins ask for its edges, so they are found late. */
final class ModuleGraph implements ProjectDependencyGraph {
    private final List<MavenProject> sorted;
    private ProjectDependencyGraph edges;

    ModuleGraph(List<MavenProject> sorted) {
        this.sorted = sorted;
    }

    @Override
    public List<MavenProject> getAllProjects() {
        return getSortedProjects();
    }

    @Override
    public List<MavenProject> getSortedProjects() {
        return new ArrayList<>(sorted);
    }

    @Override
    public List<MavenProject> getDownstreamProjects(MavenProject project, boolean transitive) {
        return edges().getDownstreamProjects(project, transitive);
    }

    @Override
    public List<MavenProject> getUpstreamProjects(MavenProject project, boolean transitive) {
        return edges().getUpstreamProjects(project, transitive);
    }

    private synchronized ProjectDependencyGraph edges() {
        if (edges == null) {
            try {
                edges = new DefaultProjectDependencyGraph(sorted);
            } catch (CycleDetectedException | DuplicateProjectException fault) {
                throw new IllegalStateException(fault.getMessage(), fault);
            }
        }
        return edges;
    }
}
