package jhost.maven;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.regex.Pattern;
import javax.inject.Inject;
import org.apache.maven.model.ActivationFile;
import org.apache.maven.model.Profile;
import org.apache.maven.model.building.ModelProblemCollector;
import org.apache.maven.model.profile.DefaultProfileSelector;
import org.apache.maven.model.profile.ProfileActivationContext;
import org.apache.maven.model.profile.ProfileSelector;

/**
 * Chooses profiles as at the start of a clean build. A worker may read the POMs in the middle of
 * one, when a {@code target} folder holds what a profile's condition looks for.
 */
final class Profiles implements ProfileSelector {
    private static final Pattern RESULT = Pattern.compile("(?!.*(^|/)src/)(.*/)?target(/.*)?");

    private final DefaultProfileSelector selector;

    @Inject
    Profiles(DefaultProfileSelector selector) {
        this.selector = selector;
    }

    @Override
    public List<Profile> getActiveProfiles(
            Collection<Profile> profiles, ProfileActivationContext context, ModelProblemCollector problems) {
        List<Runnable> undo = new ArrayList<>();
        String module = context.getProjectDirectory() + "/";
        for (Profile profile : profiles) {
            ActivationFile file = profile.getActivation() == null ? null : profile.getActivation().getFile();
            if (file != null) {
                String exists = file.getExists();
                String missing = file.getMissing();
                undo.add(() -> file.setExists(exists));
                undo.add(() -> file.setMissing(missing));
                file.setExists(hide(exists, module));
                file.setMissing(hide(missing, module));
            }
        }
        try {
            return selector.getActiveProfiles(profiles, context, problems);
        } finally {
            undo.forEach(Runnable::run);
        }
    }

    private static String hide(String path, String module) {
        return path != null && RESULT.matcher(path.replace(module, "")).matches() ? path + "/.absent" : path;
    }
}
