package jhost;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** A message for the user, which {@link Context} creates. Emit it, or throw it to end the task. */
public final class Diagnostic extends RuntimeException {
    private static final long serialVersionUID = 1;

    enum Severity { ERROR, WARNING, NOTE, DETAIL }

    private final transient Context context;
    private final transient Map<String, Object> fields = new HashMap<>(Map.of("line", 0, "column", 0));

    Diagnostic(Context context, Severity severity, String message) {
        super(message);
        this.context = context;
        fields.putAll(Map.of("severity", severity.name(), "message", message));
    }

    /** A file of an input, which is shown where it lies in the project. */
    public Diagnostic at(Path file) {
        return at(file, 0, 0);
    }

    /** Lines and columns count from 1; 0 means unknown. */
    public Diagnostic at(Path file, int line, int column) {
        fields.putAll(Map.of("path", context.describe(file), "line", Math.max(line, 0), "column", Math.max(column, 0)));
        return this;
    }

    /** What the user can do about it. */
    public Diagnostic hint(String text) {
        fields.put("hint", text);
        return this;
    }

    public void emit() {
        context.channel.tell("diagnostic", fields);
    }

    Diagnostic about(Map<String, Object> setting) {
        fields.put("setting", setting);
        return this;
    }

    /** Whatever is thrown fails the task. */
    void emitAsError() {
        fields.put("severity", Severity.ERROR.name());
        emit();
    }
}
