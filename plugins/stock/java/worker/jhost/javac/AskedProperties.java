package jhost.javac;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;

/**
 * The JVM's properties, noting which missing ones processors ask for. Under Maven, the command line
 * can define those. A processor may keep an answer, so the names of all requests add up.
 */
final class AskedProperties extends Properties {
    private static final long serialVersionUID = 1;
    /** Stands for every name. */
    private static final String ALL = "*";
    private static final Set<String> ASKED = ConcurrentHashMap.newKeySet();

    private AskedProperties() {}

    static void install() {
        var properties = new AskedProperties();
        properties.putAll(System.getProperties());
        System.setProperties(properties);
    }

    static void write(Path file) throws IOException {
        Files.write(file, new TreeSet<>(ASKED));
    }

    @Override
    public String getProperty(String name) {
        return super.getProperty(noted(name));
    }

    @Override
    public Object get(Object name) {
        return super.get(noted(name));
    }

    @Override
    public Object getOrDefault(Object name, Object fallback) {
        return super.getOrDefault(noted(name), fallback);
    }

    @Override
    public boolean containsKey(Object name) {
        return super.containsKey(noted(name));
    }

    @Override
    public Set<Map.Entry<Object, Object>> entrySet() {
        ASKED.add(ALL);
        return super.entrySet();
    }

    @Override
    public Set<Object> keySet() {
        ASKED.add(ALL);
        return super.keySet();
    }

    @Override
    public synchronized void forEach(BiConsumer<? super Object, ? super Object> action) {
        ASKED.add(ALL);
        super.forEach(action);
    }

    private <T> T noted(T name) {
        if (name instanceof String text && !super.containsKey(text)) {
            ASKED.add(text);
        }
        return name;
    }
}
