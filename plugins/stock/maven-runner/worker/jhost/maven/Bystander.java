package jhost.maven;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.function.Consumer;
import org.apache.maven.model.Model;
import org.apache.maven.project.MavenProject;

/**
 * A module that a request is not about. Its models, which are most of the cost of a copy, are copied
 * only if a plug-in asks for them. It is public since plug-ins evaluate expressions by reflection.
 */
public final class Bystander extends MavenProject {
    private final MavenProject original;
    /** Gives it its models, unless it has them. */
    private Consumer<MavenProject> pending;

    /** A pattern, whose model is empty and so costs nothing to clone. */
    Bystander(MavenProject original) throws IllegalAccessException {
        this.original = original;
        for (Field field : MavenProject.class.getDeclaredFields()) {
            if (!Modifier.isStatic(field.getModifiers())) {
                field.setAccessible(true);
                field.set(this, field.get(original));
            }
        }
        super.setModel(new Model());
    }

    /** A copy of this pattern. */
    Bystander completedBy(Consumer<MavenProject> completion) {
        Bystander copy = (Bystander) clone();
        copy.pending = completion;
        return copy;
    }

    /** Whether no plug-in can have changed the module's model. */
    static boolean isUntouched(MavenProject module) {
        return module instanceof Bystander bystander && bystander.pending != null;
    }

    private synchronized void complete() {
        Consumer<MavenProject> completion = pending;
        pending = null;
        if (completion != null) {
            completion.accept(this);
        }
    }

    @Override
    public Model getModel() {
        complete();
        return super.getModel();
    }

    @Override
    public void setModel(Model model) {
        complete();
        super.setModel(model);
    }

    @Override
    public Model getOriginalModel() {
        complete();
        return super.getOriginalModel();
    }

    @Override
    public void setOriginalModel(Model model) {
        complete();
        super.setOriginalModel(model);
    }

    @Override
    public String getGroupId() {
        return pending == null ? super.getGroupId() : original.getGroupId();
    }

    @Override
    public String getArtifactId() {
        return pending == null ? super.getArtifactId() : original.getArtifactId();
    }

    @Override
    public String getVersion() {
        return pending == null ? super.getVersion() : original.getVersion();
    }
}
