package jhost.maven;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.Type;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;

/** The JSON Lines that pass between the host and this worker, and the questions inside them. */
final class Channel {
    static final Gson JSON = new GsonBuilder().disableHtmlEscaping().create();

    private record Line(long id, List<String> args, String message) {}

    private record Answer(long id, int exit, String stdout) {}

    private final BufferedReader in;
    private final OutputStream out;
    private long id;
    private Places places;

    Channel(InputStream in, OutputStream out) {
        this.in = new BufferedReader(new InputStreamReader(in, StandardCharsets.UTF_8));
        this.out = out;
    }

    /** Waits for a request, and returns its folders; null once the host has hung up. */
    synchronized Places next() {
        Line line = read();
        if (line == null) {
            return null;
        }
        id = line.id();
        return places = Places.of(line.args());
    }

    /** Plug-ins resolve from several threads, and the component answers one question at a time. */
    synchronized <T> T ask(String topic, Object question, Type answer) {
        tell(topic, question);
        Line line = read();
        if (line == null) {
            Runtime.getRuntime().halt(1);
        }
        return JSON.fromJson(places.expand(line.message()), answer);
    }

    synchronized void tell(String topic, Object content) {
        write(new Line(id, null, places.conceal(JSON.toJson(Map.of(topic, content)))));
    }

    synchronized void answer(int exit, String printed) {
        write(new Answer(id, exit, places.conceal(printed)));
    }

    private Line read() {
        try {
            return JSON.fromJson(in.readLine(), Line.class);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private void write(Object line) {
        try {
            // A plug-in's child process may have left half a line on this stream.
            out.write(("\n" + JSON.toJson(line) + "\n").getBytes(StandardCharsets.UTF_8));
            out.flush();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
