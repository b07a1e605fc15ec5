package jhost;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;

/** Enough JSON for the host's own, which is always well-formed. A library would clash with the plug-in's. */
final class Json {
    private final String text;
    private int at;

    private Json(String text) {
        this.text = text;
    }

    static Object parse(String text) {
        return new Json(text).value();
    }

    /** Keys are sorted, so that equal configurations have equal keys in the cache. */
    static String write(Object value) {
        if (value instanceof Record record) {
            return write(Settings.toMap(record));
        }
        if (value instanceof Map<?, ?> map) {
            Map<String, Object> sorted = new TreeMap<>();
            map.forEach((key, item) -> sorted.put(key.toString(), item));
            StringJoiner all = new StringJoiner(",", "{", "}");
            sorted.forEach((key, item) -> all.add(write(key) + ":" + write(item)));
            return all.toString();
        }
        if (value instanceof Collection<?> items) {
            StringJoiner all = new StringJoiner(",", "[", "]");
            items.forEach(item -> all.add(write(item)));
            return all.toString();
        }
        if (value == null || value instanceof Number || value instanceof Boolean) {
            return String.valueOf(value);
        }
        StringBuilder quoted = new StringBuilder("\"");
        for (char c : (value instanceof Enum<?> choice ? Settings.word(choice) : value.toString()).toCharArray()) {
            quoted.append(c < ' ' || c == '"' || c == '\\' ? String.format("\\u%04x", (int) c) : c);
        }
        return quoted.append('"').toString();
    }

    private Object value() {
        if (takes('{')) {
            Map<String, Object> map = new LinkedHashMap<>();
            while (!takes('}')) {
                map.put((String) value(), value());
            }
            return map;
        }
        if (takes('[')) {
            List<Object> list = new ArrayList<>();
            while (!takes(']')) {
                list.add(value());
            }
            return list;
        }
        return takes('"') ? string() : word();
    }

    /** Commas and colons tell nothing that the brackets do not. */
    private boolean takes(char wanted) {
        while (" \t\r\n,:".indexOf(text.charAt(at)) >= 0) {
            at++;
        }
        boolean isThere = text.charAt(at) == wanted;
        at += isThere ? 1 : 0;
        return isThere;
    }

    private String string() {
        StringBuilder string = new StringBuilder();
        for (char c; (c = text.charAt(at++)) != '"'; ) {
            if (c != '\\') {
                string.append(c);
            } else if ((c = text.charAt(at++)) == 'u') {
                string.append((char) Integer.parseInt(text, at, at += 4, 16));
            } else {
                string.append("\b\f\n\r\t\"\\/".charAt("bfnrt\"\\/".indexOf(c)));
            }
        }
        return string.toString();
    }

    private Object word() {
        int start = at;
        while (at < text.length() && " \t\r\n,]}".indexOf(text.charAt(at)) < 0) {
            at++;
        }
        String word = text.substring(start, at);
        return switch (word) {
            case "null" -> null;
            case "true", "false" -> Boolean.valueOf(word);
            default -> new BigDecimal(word);
        };
    }
}
