package jhost;

import java.util.List;
import java.util.Map;

/** An error in a task's configuration. The host shows it at the line of the key. */
public final class InvalidSetting extends RuntimeException {
    private static final long serialVersionUID = 1;

    final transient Map<String, Object> setting;

    public InvalidSetting(String key, String message) {
        this(List.of(key), message, List.of());
    }

    /** The host also suggests the nearest of the choices. */
    InvalidSetting(List<String> key, String message, List<String> choices) {
        super(message == null ? "the value is not valid" : message);
        setting = Map.of("key", key, "choices", choices);
    }
}
