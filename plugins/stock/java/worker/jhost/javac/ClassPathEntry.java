package jhost.javac;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.zip.ZipFile;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;

/** A folder or a jar on the class path. Jars are indexed once and shared between compilations. */
final class ClassPathEntry {
    private static final int MAX_OPEN_JARS = 512;
    private static final int DIGEST_LENGTH = 64;
    private static final String SUFFIX = ".class";

    /** Least recently used first. One that is dropped closes when its last reader lets go of it. */
    private static final Map<String, Jar> OPEN = new LinkedHashMap<>(16, 0.75f, true);

    private record Jar(JarFile file, Map<String, List<JarEntry>> packages) {}

    private final File path;
    /** Null for a folder. */
    private final Jar jar;

    private ClassPathEntry(File path, Jar jar) {
        this.path = path;
        this.jar = jar;
    }

    static ClassPathEntry open(File path, String release) throws IOException {
        if (!path.isFile()) {
            return new ClassPathEntry(path, null);
        }
        // All mounted files have the same time, so only the digest that names a jar's folder can
        // tell whether it is the jar seen before.
        String digest = path.getAbsoluteFile().getParentFile().getName();
        if (digest.length() != DIGEST_LENGTH) {
            return new ClassPathEntry(path, index(path, release));
        }
        String key = digest + "/" + path.getName() + "/" + release;
        synchronized (OPEN) {
            if (!OPEN.containsKey(key)) {
                OPEN.put(key, index(path, release));
            }
            if (OPEN.size() > MAX_OPEN_JARS) {
                OPEN.remove(OPEN.keySet().iterator().next());
            }
            return new ClassPathEntry(path, OPEN.get(key));
        }
    }

    private static Jar index(File path, String release) throws IOException {
        var version = release == null ? JarFile.baseVersion() : Runtime.Version.parse(release);
        JarFile file;
        try {
            file = new JarFile(path, false, ZipFile.OPEN_READ, version);
        } catch (IOException damaged) {
            throw new IOException("error reading " + path + "; " + damaged.getMessage(), damaged);
        }
        Map<String, List<JarEntry>> packages = new HashMap<>();
        for (JarEntry entry : file.versionedStream().toList()) {
            String name = entry.getName();
            if (name.endsWith(SUFFIX)) {
                String folder = name.substring(0, name.lastIndexOf('/') + 1);
                packages.putIfAbsent(folder, new ArrayList<>());
                packages.get(folder).add(entry);
            }
        }
        return new Jar(file, packages);
    }

    /** Adds the classes of a package. */
    void list(String packageName, List<JavaFileObject> found) {
        String folder = packageName.isEmpty() ? "" : packageName.replace('.', '/') + "/";
        if (jar != null) {
            for (JarEntry entry : jar.packages.getOrDefault(folder, List.of())) {
                found.add(new ClassFile(entry.getName(), entry));
            }
            return;
        }
        String[] names = Objects.requireNonNullElse(new File(path, folder).list(), new String[0]);
        Arrays.sort(names);
        for (String name : names) {
            if (name.endsWith(SUFFIX)) {
                found.add(new ClassFile(folder + name, null));
            }
        }
    }

    final class ClassFile extends SimpleJavaFileObject {
        /** javac lists far more classes than it reads, and asks none of them for its address. */
        private static final URI NO_ADDRESS = URI.create("class:/");

        final String binaryName;

        private final String relative;
        private final JarEntry entry;

        private ClassFile(String relative, JarEntry entry) {
            super(NO_ADDRESS, Kind.CLASS);
            String name = relative.substring(0, relative.length() - SUFFIX.length());
            this.binaryName = name.replace('/', '.');
            this.relative = relative;
            this.entry = entry;
        }

        @Override
        public String getName() {
            return jar == null ? path + "/" + relative : path + "(/" + relative + ")";
        }

        @Override
        public long getLastModified() {
            return jar == null ? new File(path, relative).lastModified() : 0;
        }

        @Override
        public boolean isNameCompatible(String simpleName, Kind kind) {
            return ("/" + relative).endsWith("/" + simpleName + kind.extension);
        }

        @Override
        public InputStream openInputStream() throws IOException {
            return jar == null
                    ? new FileInputStream(new File(path, relative))
                    : jar.file.getInputStream(entry);
        }

        @Override
        public String toString() {
            return getName();
        }
    }
}
