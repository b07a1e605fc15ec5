package jhost.maven;

import java.util.Collection;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * Properties that note the names that a plug-in reads or sets. A change to any other
 * then need not run it again. The methods that are not overridden here go through those that are.
 */
class WatchedProperties extends Properties {
    private static final long serialVersionUID = 1;

    /** What all properties of a session note together. */
    static final class Uses {
        private final Set<String> names = new TreeSet<>();
        private boolean isOn;
        private boolean hasAll;

        synchronized void watch(boolean on) {
            isOn = on;
        }

        /** Null if all were used. */
        synchronized Set<String> names() {
            return hasAll ? null : new TreeSet<>(names);
        }

        private synchronized void add(Object name) {
            if (isOn) {
                names.add(String.valueOf(name));
            }
        }

        private synchronized void addAll() {
            hasAll |= isOn;
        }
    }

    /** Null in a copy that was serialized. */
    private final transient Uses uses;

    WatchedProperties(Properties values, Uses uses) {
        this.uses = uses;
        super.putAll(values);
    }

    /** A copy, which counts as no use. */
    final synchronized Map<Object, Object> unwatched() {
        Map<Object, Object> copy = new HashMap<>();
        super.forEach(copy::put);
        return copy;
    }

    private <T> T one(T name) {
        if (uses != null) {
            uses.add(name);
        }
        return name;
    }

    private <T> T all(T result) {
        if (uses != null) {
            uses.addAll();
        }
        return result;
    }

    @Override
    public String getProperty(String name) {
        return super.getProperty(one(name));
    }

    @Override
    public Object get(Object name) {
        return super.get(one(name));
    }

    @Override
    public Object getOrDefault(Object name, Object absent) {
        return super.getOrDefault(one(name), absent);
    }

    @Override
    public boolean containsKey(Object name) {
        return super.containsKey(one(name));
    }

    @Override
    public synchronized Object put(Object name, Object value) {
        return super.put(one(name), value);
    }

    @Override
    public synchronized Object putIfAbsent(Object name, Object value) {
        return super.putIfAbsent(one(name), value);
    }

    @Override
    public synchronized Object remove(Object name) {
        return super.remove(one(name));
    }

    @Override
    public synchronized boolean remove(Object name, Object value) {
        return super.remove(one(name), value);
    }

    @Override
    public synchronized Object replace(Object name, Object value) {
        return super.replace(one(name), value);
    }

    @Override
    public synchronized boolean replace(Object name, Object old, Object value) {
        return super.replace(one(name), old, value);
    }

    @Override
    public synchronized Object compute(Object name, BiFunction<? super Object, ? super Object, ?> function) {
        return super.compute(one(name), function);
    }

    @Override
    public synchronized Object computeIfPresent(Object name, BiFunction<? super Object, ? super Object, ?> function) {
        return super.computeIfPresent(one(name), function);
    }

    @Override
    public synchronized Object computeIfAbsent(Object name, Function<? super Object, ?> function) {
        return super.computeIfAbsent(one(name), function);
    }

    @Override
    public synchronized Object merge(Object name, Object value, BiFunction<? super Object, ? super Object, ?> function) {
        return super.merge(one(name), value, function);
    }

    @Override
    public synchronized void putAll(Map<?, ?> values) {
        values.forEach(this::put);
    }

    @Override
    public Set<Map.Entry<Object, Object>> entrySet() {
        return all(super.entrySet());
    }

    @Override
    public Set<Object> keySet() {
        return all(super.keySet());
    }

    @Override
    public Collection<Object> values() {
        return all(super.values());
    }

    @Override
    public Enumeration<Object> keys() {
        return all(super.keys());
    }

    @Override
    public Enumeration<Object> elements() {
        return all(super.elements());
    }

    @Override
    public int size() {
        return all(super.size());
    }

    @Override
    public boolean isEmpty() {
        return all(super.isEmpty());
    }

    @Override
    public boolean contains(Object value) {
        return all(super.contains(value));
    }

    @Override
    public boolean containsValue(Object value) {
        return all(super.containsValue(value));
    }

    @Override
    public synchronized boolean equals(Object other) {
        return all(super.equals(other));
    }

    @Override
    public synchronized int hashCode() {
        return all(super.hashCode());
    }

    @Override
    public synchronized String toString() {
        return all(super.toString());
    }

    @Override
    public synchronized void forEach(BiConsumer<? super Object, ? super Object> action) {
        super.forEach(all(action));
    }

    @Override
    public synchronized void replaceAll(BiFunction<? super Object, ? super Object, ?> function) {
        super.replaceAll(all(function));
    }

    @Override
    public synchronized void clear() {
        keySet().clear();
    }
}
