package jhost.javac;

import com.sun.source.util.Plugin;
import com.sun.tools.javac.platform.PlatformDescription;
import com.sun.tools.javac.platform.PlatformProvider;
import com.sun.tools.javac.platform.PlatformUtils;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.annotation.processing.Processor;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.JavaFileObject.Kind;
import javax.tools.StandardLocation;

/**
 * Keeps the JDK's API for each {@code --release} open. javac alone would index the whole of
 * {@code ct.sym} for every compilation, which takes longer than compiling a file.
 */
public final class Platforms implements PlatformProvider {
    private static final String NAME = "warm";

    /** Not in use just now: file managers are not safe to share between threads. */
    private static final List<Listings> IDLE = new ArrayList<>();

    /** Found by javac as a service. */
    public Platforms() {}

    /** Routes the {@code --release} among javac's arguments here, if the JDK knows it. */
    static void reuse(String[] args) {
        for (int at = 1; at < args.length; at++) {
            if (args[at - 1].equals("--release")) {
                Listings listings = take(args[at]);
                if (listings != null) {
                    giveBack(listings);
                    args[at] = NAME + ":" + args[at];
                }
            }
        }
    }

    private static Listings take(String release) {
        synchronized (IDLE) {
            for (int at = IDLE.size() - 1; at >= 0; at--) {
                if (IDLE.get(at).release.equals(release)) {
                    return IDLE.remove(at);
                }
            }
        }
        PlatformDescription platform = PlatformUtils.lookupPlatformDescription(release);
        return platform == null ? null : new Listings(release, platform);
    }

    private static void giveBack(Listings listings) {
        synchronized (IDLE) {
            IDLE.add(listings);
        }
    }

    @Override
    public Iterable<String> getSupportedPlatformNames() {
        return List.of(NAME);
    }

    @Override
    public PlatformDescription getPlatform(String name, String release)
            throws PlatformNotSupported {
        Listings listings = take(release);
        if (listings == null) {
            throw new PlatformNotSupported();
        }
        return new Lease(listings);
    }

    /** The files of one release, with each package listed only once. */
    private static final class Listings extends ForwardingJavaFileManager<JavaFileManager> {
        private final String release;
        private final PlatformDescription platform;
        private final Map<List<Object>, List<JavaFileObject>> packages = new HashMap<>();
        private final Map<JavaFileObject, String> binaryNames = new HashMap<>();

        Listings(String release, PlatformDescription platform) {
            super(platform.getFileManager());
            this.release = release;
            this.platform = platform;
        }

        /**
         * The JDK's file manager would also claim each compilation's own modules, and remember them
         * with all that they refer to.
         */
        @Override
        public boolean hasLocation(Location location) {
            boolean isOwn = location instanceof StandardLocation
                    || location.getName().startsWith(StandardLocation.SYSTEM_MODULES.getName());
            return isOwn && super.hasLocation(location);
        }

        @Override
        public Iterable<JavaFileObject> list(
                Location location, String packageName, Set<Kind> kinds, boolean recurse)
                throws IOException {
            List<Object> key = List.of(location, packageName, Set.copyOf(kinds), recurse);
            List<JavaFileObject> files = packages.get(key);
            if (files == null) {
                files = new ArrayList<>();
                for (JavaFileObject file : super.list(location, packageName, kinds, recurse)) {
                    files.add(file);
                    binaryNames.put(file, super.inferBinaryName(location, file));
                }
                packages.put(key, files);
            }
            return files;
        }

        @Override
        public String inferBinaryName(Location location, JavaFileObject file) {
            String known = binaryNames.get(file);
            return known != null ? known : super.inferBinaryName(location, file);
        }

        @Override
        public void close() {
            // The next compilation uses it again.
        }
    }

    /** One compilation's use of a release, which javac ends by closing it. */
    private static final class Lease implements PlatformDescription {
        private final Listings listings;
        private boolean returned;

        Lease(Listings listings) {
            this.listings = listings;
        }

        @Override
        public JavaFileManager getFileManager() {
            return listings;
        }

        @Override
        public String getSourceVersion() {
            return listings.platform.getSourceVersion();
        }

        @Override
        public String getTargetVersion() {
            return listings.platform.getTargetVersion();
        }

        @Override
        public List<PluginInfo<Processor>> getAnnotationProcessors() {
            return listings.platform.getAnnotationProcessors();
        }

        @Override
        public List<PluginInfo<Plugin>> getPlugins() {
            return listings.platform.getPlugins();
        }

        @Override
        public List<String> getAdditionalOptions() {
            return listings.platform.getAdditionalOptions();
        }

        @Override
        public void close() {
            if (!returned) {
                returned = true;
                giveBack(listings);
            }
        }
    }
}
