package jhost.maven;

import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What Maven and its plug-ins print, which belongs to a request and not in the protocol. */
final class Log extends ByteArrayOutputStream {
    /** Past this the older half goes, since the end says why something failed. */
    private static final int LONGEST = 8 << 20;

    private static final int LONGEST_LINE = 1000;
    private static final Pattern TEST_LINE = Pattern.compile("\\[\\w+] (Running .*|.* <<< (FAILURE|ERROR)!)");

    private final Consumer<String> onTestLine;
    private final PrintStream stream = new PrintStream(this, true, StandardCharsets.UTF_8) {
        @Override
        public void close() {
            // Later requests print here too.
        }
    };

    /** Surefire's lines are passed on at once, since a limit would end the worker with the rest. */
    Log(Consumer<String> onTestLine) {
        this.onTestLine = onTestLine;
    }

    /** Call it for each request: some plug-ins replace the streams and leave them so. */
    void divertStandardStreams() {
        System.setIn(InputStream.nullInputStream());
        System.setOut(stream);
        System.setErr(stream);
    }

    @Override
    public synchronized void write(byte[] bytes, int offset, int length) {
        super.write(bytes, offset, length);
        if (length > 0 && bytes[offset] == '[') {
            // A failure's line comes with its trace.
            String text = new String(bytes, offset, Math.min(length, LONGEST_LINE), StandardCharsets.UTF_8);
            Matcher line = TEST_LINE.matcher(text);
            if (line.lookingAt()) {
                onTestLine.accept(line.group(1).strip());
            }
        }
        if (count > LONGEST) {
            System.arraycopy(buf, count - LONGEST / 2, buf, 0, LONGEST / 2);
            count = LONGEST / 2;
        }
    }

    synchronized String take() {
        String text = toString(StandardCharsets.UTF_8);
        reset();
        return text;
    }
}
