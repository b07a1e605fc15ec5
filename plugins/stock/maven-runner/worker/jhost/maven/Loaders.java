package jhost.maven;

import com.google.gson.reflect.TypeToken;
import java.io.FileInputStream;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import jhost.maven.Messages.Request;
import jhost.maven.Messages.Wanted;
import org.apache.maven.model.Plugin;
import org.apache.maven.plugin.DefaultPluginRealmCache;
import org.apache.maven.plugin.PluginDescriptorCache;
import org.apache.maven.plugin.PluginRealmCache;
import org.apache.maven.project.MavenProject;

/**
 * Keeps plug-ins' class loaders warm, but not stale.
 *
 * <p>A plug-in may keep a file in a static field and not open it again. So whatever its loader read
 * in earlier requests counts as read by this one. If such a file has changed and the plug-in did
 * not open it, the loader is dropped and the request repeated.
 */
final class Loaders {
    private static final Type DIGESTS = new TypeToken<Map<String, String>>() {}.getType();

    private static final class Memory {
        final Set<Wanted> artifacts = new LinkedHashSet<>();
        /** By {@link ModuleFiles part}, the digest of each file of the project when it was last read. */
        final Map<String, Map<String, String>> reads = new HashMap<>();
    }

    private final Core core;
    private final Channel channel;
    /** By the plug-in's id. */
    private final Map<String, Memory> memories = new HashMap<>();

    private boolean needsNewCore;

    Loaders(Core core, Channel channel) {
        this.core = core;
        this.channel = channel;
    }

    /** Whether a loader had to go that belongs to an extension, which is part of the core. */
    boolean needsNewCore() {
        return needsNewCore;
    }

    /** The files from repositories that these plug-ins would use without asking. */
    List<Wanted> filesOf(Collection<Plugin> plugins, Repositories repositories) {
        List<Wanted> files = new ArrayList<>();
        for (Plugin plugin : plugins) {
            files.addAll(repositories.jarOf(plugin.getGroupId(), plugin.getArtifactId(), plugin.getVersion()));
            files.addAll(memoryOf(plugin).artifacts);
        }
        return files;
    }

    /** After executions: keeps or drops their loaders, and returns whether their result stands. */
    boolean settle(
            Session session, Collection<Plugin> plugins, List<Wanted> loaded, Request request, boolean hasPassed)
            throws Exception {
        Map<String, String> reads = reads();
        Map<String, String> unopened = new HashMap<>();
        ModuleFiles files = session.reactor.files;
        Predicate<String> isRelated = files.relatedTo(request);
        for (Plugin plugin : plugins) {
            memoryOf(plugin).reads.forEach((part, digests) -> {
                if (reads != null && isRelated.test(part)) {
                    digests.forEach((path, now) -> unopened.merge(path, now, (old, it) -> old.equals(it) ? it : ""));
                }
            });
        }
        unopened.keySet().removeIf(path -> reads.containsKey(path));
        boolean wasWarm = plugins.stream().anyMatch(plugin -> !memoryOf(plugin).reads.isEmpty());
        boolean stands = reads == null ? !wasWarm : areUnchanged(session, unopened);
        for (Plugin plugin : plugins) {
            // Enforcer, for one, remembers a rule as checked even if it failed.
            if (stands && hasPassed && reads != null && !isBuiltHere(session, plugin)) {
                memoryOf(plugin).artifacts.addAll(loaded);
                reads.forEach((path, digest) -> memoryOf(plugin).reads
                        .computeIfAbsent(files.partOf(path), part -> new HashMap<>())
                        .put(path, digest));
            } else {
                drop(plugin);
            }
        }
        return stands;
    }

    /** Whether a plug-in, or a jar of its loader, changes under its own coordinates. */
    static boolean isBuiltHere(Session session, Plugin plugin) {
        List<String> keys = new ArrayList<>(List.of(plugin.getKey()));
        plugin.getDependencies().forEach(it -> keys.add(it.getGroupId() + ":" + it.getArtifactId()));
        return session.projects.values().stream().anyMatch(module -> keys.contains(keyOf(module)));
    }

    static boolean isPlugin(MavenProject module, String key) {
        return keyOf(module).equals(key);
    }

    private static String keyOf(MavenProject module) {
        return module.getGroupId() + ":" + module.getArtifactId();
    }

    /** Opens the files, which makes the step depend on them and has the host tell their digests. */
    private boolean areUnchanged(Session session, Map<String, String> files) {
        Map<String, String> opened = new HashMap<>();
        for (Map.Entry<String, String> file : files.entrySet()) {
            String path = session.reactor.places.project().resolve(file.getKey()).toString();
            try {
                new FileInputStream(path).close();
                opened.put(file.getKey(), file.getValue());
            } catch (IOException absent) {
                // Results come and go with the phase, and have not changed for that.
                if (!session.reactor.files.isResult(file.getKey())) {
                    return false;
                }
            }
        }
        Map<String, String> now = opened.isEmpty() ? opened : reads();
        return now != null && now.entrySet().containsAll(opened.entrySet());
    }

    /** Null if the host could not observe them. */
    private Map<String, String> reads() {
        return channel.ask("reads", Map.of(), DIGESTS);
    }

    private Memory memoryOf(Plugin plugin) {
        return memories.computeIfAbsent(plugin.getId(), id -> new Memory());
    }

    private void drop(Plugin plugin) throws Exception {
        memories.remove(plugin.getId());
        needsNewCore |= plugin.isExtensions();
        core.get(PluginDescriptorCache.class).flush();
        // Maven can only empty this cache as a whole.
        Field field = DefaultPluginRealmCache.class.getDeclaredField("cache");
        field.setAccessible(true);
        ((Map<?, ?>) field.get(core.get(PluginRealmCache.class))).entrySet().removeIf(entry -> {
            boolean isIts = entry.getKey().toString().equals(plugin.getId());
            if (isIts) {
                Core.dispose(((PluginRealmCache.CacheRecord) entry.getValue()).getRealm());
            }
            return isIts;
        });
    }
}
