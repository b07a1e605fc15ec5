package jhost;

import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Between a configuration and the record that a task has for it. */
final class Settings {
    private static final String WHOLE = "config";

    private Settings() {}

    @SuppressWarnings("unchecked") // It is made by the constructor of that class.
    static <T extends Record> T read(Object config, T defaults) {
        return (T) convert(WHOLE, config, defaults.getClass(), defaults);
    }

    static Map<String, Object> toMap(Record record) {
        Map<String, Object> map = new LinkedHashMap<>();
        for (RecordComponent component : record.getClass().getRecordComponents()) {
            Method accessor = component.getAccessor();
            accessor.setAccessible(true);
            try {
                map.put(key(component), accessor.invoke(record));
            } catch (ReflectiveOperationException failure) {
                throw new IllegalStateException(failure);
            }
        }
        map.values().removeIf(value -> value == null);
        return map;
    }

    static String dashed(String name) {
        return name.replaceAll("(?<=[a-z0-9])(?=[A-Z])|_", "-").toLowerCase(Locale.ROOT);
    }

    static String word(Enum<?> choice) {
        return dashed(choice.name());
    }

    private static String key(RecordComponent component) {
        Key key = component.getAnnotation(Key.class);
        return key == null ? dashed(component.getName()) : key.value();
    }

    private static Object convert(String key, Object value, Type type, Object fallback) {
        if (type instanceof ParameterizedType generic) {
            Type item = generic.getActualTypeArguments()[generic.getActualTypeArguments().length - 1];
            if (generic.getRawType() == List.class) {
                List<?> items = expect(key, value, List.class, "a list");
                return items.stream().map(it -> convert(key, it, item, null)).toList();
            }
            if (generic.getRawType() == Map.class) {
                Map<?, ?> given = expect(key, value, Map.class, "a table");
                Map<Object, Object> map = new LinkedHashMap<>();
                given.forEach((name, it) -> map.put(name, convert((String) name, it, item, null)));
                return map;
            }
        } else if (type instanceof Class<?> plain) {
            if (plain.isRecord()) {
                return record(key, expect(key, value, Map.class, "a table"), plain, (Record) fallback);
            }
            return scalar(key, value, MethodType.methodType(plain).wrap().returnType());
        }
        throw new IllegalArgumentException("a setting cannot be of the type " + type.getTypeName());
    }

    private static Object scalar(String key, Object value, Class<?> type) {
        if (type.isEnum()) {
            List<String> words = Arrays.stream(type.getEnumConstants()).map(it -> word((Enum<?>) it)).toList();
            if (value == null || !words.contains(value)) {
                throw new InvalidSetting(key, "`" + key + "` must be one of: " + String.join(", ", words));
            }
            return type.getEnumConstants()[words.indexOf(value)];
        }
        if (type == Double.class) {
            return expect(key, value, BigDecimal.class, "a number").doubleValue();
        }
        if (type == Integer.class || type == Long.class) {
            BigDecimal number = expect(key, value, BigDecimal.class, "a whole number");
            try {
                return type == Long.class ? (Object) number.longValueExact() : (Object) number.intValueExact();
            } catch (ArithmeticException inexact) {
                throw new InvalidSetting(key, "`" + key + "` must be a whole number, and not so large");
            }
        }
        if (type != String.class && type != Boolean.class && type != Object.class) {
            throw new IllegalArgumentException("a setting cannot be of the type " + type.getName());
        }
        return expect(key, value, type, type == Boolean.class ? "true or false" : "a string");
    }

    private static Object record(String name, Map<?, ?> given, Class<?> type, Record fallback) {
        RecordComponent[] components = type.getRecordComponents();
        List<String> keys = Arrays.stream(components).map(Settings::key).toList();
        for (Object key : given.keySet()) {
            if (!keys.contains(key)) {
                throw new InvalidSetting(List.of((String) key), "unknown key `" + key + "`", keys);
            }
        }
        Map<String, Object> defaults = fallback == null ? Map.of() : toMap(fallback);
        Object[] values = new Object[components.length];
        for (int index = 0; index < values.length; index++) {
            String key = keys.get(index);
            if (fallback == null && !given.containsKey(key)) {
                throw new InvalidSetting(key, "the key `" + key + "` is missing");
            }
            Type wanted = components[index].getGenericType();
            values[index] = given.containsKey(key) ? convert(key, given.get(key), wanted, defaults.get(key)) : defaults.get(key);
        }
        try {
            Class<?>[] types = Arrays.stream(components).map(RecordComponent::getType).toArray(Class<?>[]::new);
            Constructor<?> constructor = type.getDeclaredConstructor(types);
            constructor.setAccessible(true);
            return constructor.newInstance(values);
        } catch (ReflectiveOperationException failure) {
            throw refusal(name, failure.getCause() == null ? failure : failure.getCause());
        }
    }

    /** A record's constructor may check its values. Any other exception is shown at the record's table. */
    private static InvalidSetting refusal(String table, Throwable cause) {
        if (cause instanceof InvalidSetting invalid) {
            return invalid;
        }
        String message = cause.getMessage() == null ? cause.toString() : cause.getMessage();
        // Any step may have a `config`, so that word would not find this one's line.
        return new InvalidSetting(table.equals(WHOLE) ? List.of() : List.of(table), message, List.of());
    }

    private static <T> T expect(String key, Object value, Class<T> type, String what) {
        if (!type.isInstance(value)) {
            throw new InvalidSetting(key, "`" + key + "` must be " + what);
        }
        return type.cast(value);
    }
}
