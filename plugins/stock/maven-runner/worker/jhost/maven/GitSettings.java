package jhost.maven;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Tells JGit how exact the file system's times are, with the cautious values that it falls back on.
 * Otherwise it measures them for seconds in {@code .git}, on a thread that outlives the execution.
 */
final class GitSettings {
    private GitSettings() {}

    static void write(Places places) {
        // Not by user.home, which without a jail may be the user's own.
        Path file = places.home().resolve(".config/jgit/config");
        try {
            String store = Files.getFileStore(places.copy()).name();
            String key = String.join("|", System.getProperty("java.vendor"), System.getProperty("java.version"), store);
            if (!Files.exists(file)) {
                Files.createDirectories(file.getParent());
                Files.writeString(file, """
                        [filesystem "%s"]
                        timestampResolution = 2 seconds
                        minRacyThreshold = 10 milliseconds
                        """.formatted(key));
            }
        } catch (IOException unknown) {
            // JGit then finds out by itself.
        }
    }
}
