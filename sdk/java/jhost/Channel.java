package jhost;

import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Map;

/** The line to the component that carries this plug-in. Each message is one line of JSON. */
final class Channel {
    private final BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    private final PrintStream out = new PrintStream(new FileOutputStream(FileDescriptor.out), true, StandardCharsets.UTF_8);

    synchronized void tell(String kind, Object content) {
        // A program that the plug-in has started may have left its last line open.
        out.print("\njhost-message: " + Json.write(Map.of(kind, content)) + "\n");
    }

    synchronized Object ask(String kind, Object content) {
        tell(kind, content);
        return hear();
    }

    Object hear() {
        try {
            return Json.parse(in.readLine());
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
