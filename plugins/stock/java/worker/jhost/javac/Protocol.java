package jhost.javac;

import java.io.ByteArrayOutputStream;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** The two lines of JSON that pass between the host and a worker. */
final class Protocol {
    private Protocol() {}

    /** {@code {"id":1,"args":["…"]}} */
    record Request(String id, List<String> args) {
        static Request parse(String line) {
            String id = null;
            String key = null;
            List<String> args = new ArrayList<>();
            for (int at = 0; at < line.length(); at++) {
                char next = line.charAt(at);
                if (next == '"') {
                    var text = new StringBuilder();
                    at = unquote(line, at + 1, text);
                    if (at + 1 < line.length() && line.charAt(at + 1) == ':') {
                        key = text.toString();
                    } else if ("args".equals(key)) {
                        args.add(text.toString());
                    }
                } else if (Character.isDigit(next) && "id".equals(key)) {
                    id = id == null ? String.valueOf(next) : id + next;
                }
            }
            return new Request(id, args);
        }

        /** Returns the position of the closing quote. */
        private static int unquote(String line, int start, StringBuilder text) {
            int at = start;
            for (char next; (next = line.charAt(at)) != '"'; at++) {
                if (next != '\\') {
                    text.append(next);
                } else if (line.charAt(++at) == 'u') {
                    text.append((char) Integer.parseInt(line, at + 1, at + 5, 16));
                    at += 4;
                } else {
                    text.append("\b\f\n\r\t\"\\/".charAt("bfnrt\"\\/".indexOf(line.charAt(at))));
                }
            }
            return at;
        }
    }

    /** {@code {"id":1,"exit":0,"stdout":"…","stderr":"…"}} */
    static final class Response {
        /** What processors print. */
        final ByteArrayOutputStream stdout = new ByteArrayOutputStream();
        /** javac's diagnostics. */
        final StringWriter stderr = new StringWriter();

        private final String id;

        Response(String id) {
            this.id = id;
        }

        byte[] toLine(int exit) {
            var line = new StringBuilder("{\"id\":" + id + ",\"exit\":" + exit);
            quote(stdout.toString(StandardCharsets.UTF_8), line.append(",\"stdout\":"));
            quote(stderr.toString(), line.append(",\"stderr\":"));
            return line.append("}\n").toString().getBytes(StandardCharsets.UTF_8);
        }

        private static void quote(String text, StringBuilder line) {
            line.append('"');
            for (char next : text.toCharArray()) {
                if (next < ' ' || next == '"' || next == '\\') {
                    line.append(next < 16 ? "\\u000" : "\\u00").append(Integer.toHexString(next));
                } else {
                    line.append(next);
                }
            }
            line.append('"');
        }
    }
}
