package jhost.maven;

import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;

/** What Maven and its plug-ins print, which belongs to a request and not in the protocol. */
final class Log extends ByteArrayOutputStream {
    /** Past this the older half goes, since the end says why something failed. */
    private static final int LONGEST = 8 << 20;

    private final PrintStream stream = new PrintStream(this, true, StandardCharsets.UTF_8) {
        @Override
        public void close() {
            // Later requests print here too.
        }
    };

    /** Call it for each request: some plug-ins replace the streams and leave them so. */
    void divertStandardStreams() {
        System.setIn(InputStream.nullInputStream());
        System.setOut(stream);
        System.setErr(stream);
    }

    @Override
    public synchronized void write(byte[] bytes, int offset, int length) {
        super.write(bytes, offset, length);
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
