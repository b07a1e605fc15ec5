package jhost.launcher;

import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UnsupportedEncodingException;
import java.nio.charset.StandardCharsets;

/** Collects what tests print to one stream. Of a long text it keeps the end. */
final class Capture extends OutputStream {
    private static final int LIMIT = 64 * 1024;

    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    private boolean cut;

    PrintStream printer() throws UnsupportedEncodingException {
        return new PrintStream(this, true, "UTF-8");
    }

    @Override
    public void write(int value) {
        write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public synchronized void write(byte[] source, int offset, int length) {
        bytes.write(source, offset, length);
        if (bytes.size() > 2 * LIMIT) {
            byte[] all = bytes.toByteArray();
            bytes.reset();
            bytes.write(all, all.length - LIMIT, LIMIT);
            cut = true;
        }
    }

    /** What was printed since the last call. */
    synchronized String drain() {
        String notice = cut ? "[earlier output omitted]\n" : "";
        String text = notice + new String(bytes.toByteArray(), StandardCharsets.UTF_8);
        bytes.reset();
        cut = false;
        return text;
    }
}
