package jhost.launcher;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What the plug-in asks of this JVM: keys and values in turn, each ended by a NUL. */
final class Plan {
    private final Map<String, List<String>> values = new HashMap<>();

    Plan(Path file, Folders folders) throws IOException {
        String[] fields = new String(Files.readAllBytes(file), StandardCharsets.UTF_8).split("\0", -1);
        for (int index = 0; index + 1 < fields.length; index += 2) {
            all(fields[index]).add(folders.expand(fields[index + 1]));
        }
    }

    List<String> all(String key) {
        return values.computeIfAbsent(key, absent -> new ArrayList<>());
    }

    boolean has(String key) {
        return !all(key).isEmpty();
    }

    /** How often a test that fails is run again. */
    int reruns() {
        return has("reruns") ? Integer.parseInt(all("reruns").get(0)) : 0;
    }

    /** The values of a key, two at a time. */
    List<String[]> pairs(String key) {
        List<String> all = all(key);
        List<String[]> pairs = new ArrayList<>();
        for (int index = 0; index + 1 < all.size(); index += 2) {
            pairs.add(new String[] {all.get(index), all.get(index + 1)});
        }
        return pairs;
    }
}
