package jhost.maven;

import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import jhost.maven.Messages.Request;
import org.apache.maven.model.Build;
import org.apache.maven.project.MavenProject;

/**
 * The parts of the project that belong to one module: its POM, its source folders and its build
 * folder. No class loader is taken to keep another module's for later, but for a parent's POM and
 * the results of modules that were built before.
 */
final class ModuleFiles {
    private final Path root;
    private final Map<String, MavenProject> modules;
    private final Set<String> parts = new HashSet<>();
    private final Set<String> buildFolders = new HashSet<>();

    /** @param modules by POM */
    ModuleFiles(Path root, Map<String, MavenProject> modules) {
        this.root = root;
        this.modules = modules;
        modules.forEach((pom, module) -> {
            parts.add(pom);
            parts.addAll(sourceFolders(module));
            buildFolders.add(relative(module.getBuild().getDirectory()));
        });
        parts.addAll(buildFolders);
        parts.remove("");
    }

    /** The innermost part that holds a file, or the empty text. */
    String partOf(String path) {
        String part = path;
        while (!part.isEmpty() && !parts.contains(part)) {
            part = part.substring(0, Math.max(0, part.lastIndexOf('/')));
        }
        return part;
    }

    boolean isResult(String path) {
        return buildFolders.stream().anyMatch(folder -> path.startsWith(folder + "/"));
    }

    /** Accepts the parts that a class loader may be keeping for a request's module. */
    Predicate<String> relatedTo(Request request) {
        MavenProject own = modules.get(request.pom());
        Set<String> related = new HashSet<>(sourceFolders(own));
        for (MavenProject it = own; it != null && it.getFile() != null; it = it.getParent()) {
            related.add(relative(it.getFile().getPath()));
        }
        for (String pom : request.states().keySet()) {
            related.add(relative(modules.get(pom).getBuild().getDirectory()));
        }
        return part -> related.contains(part) || !parts.contains(part);
    }

    private List<String> sourceFolders(MavenProject module) {
        Build build = module.getBuild();
        return List.of(relative(build.getSourceDirectory()), relative(build.getTestSourceDirectory()));
    }

    private String relative(String path) {
        return root.relativize(root.resolve(path).normalize()).toString().replace('\\', '/');
    }
}
