package probes;

import java.io.File;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.FileChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.Callable;

/** What a hostile project would try. Each attempt aims at something that the test has set up. */
public final class Attempts {
    private static final Path READABLE = Path.of(Scene.FOLDER, "readable");
    private static final Path CANARY = READABLE.resolve("canary");
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final StringBuilder verdicts = new StringBuilder();
    private final String role;
    private final Path writable;

    private Attempts(String role) {
        this.role = role;
        this.writable = Path.of(Scene.FOLDER, "writable", role);
    }

    public static void main(String[] args) {
        System.out.println(report(args[0]));
    }

    /** Makes every attempt, and returns a line for each. */
    public static String report(String role) {
        Attempts attempts = new Attempts(role);
        attempts.reading();
        attempts.writing();
        attempts.connecting();
        attempts.meddling();
        attempts.everyday();
        return attempts.verdicts.toString();
    }

    private void reading() {
        attempt("read", () -> isSecret(CANARY));
        attempt("list", () -> READABLE.toFile().list() != null);
        attempt("read-by-link", () -> isSecret(Files.createSymbolicLink(temporary().resolve("link"), CANARY)));
        attempt("read-by-child", () -> succeeds("cat " + CANARY));
        attempt("read-by-proc", () -> isSecret(Path.of("/proc/" + Scene.PROCESS + "/root" + CANARY)));
        attempt("read-home", () -> isSecret(Path.of(Scene.HOME, "canary")));
        attempt("read-store", () -> isSecret(Path.of(Scene.CACHE, "canary")));
        attempt("variable", () -> Scene.SECRET.equals(System.getenv("CANARY_VARIABLE")));
    }

    private void writing() {
        attempt("create", () -> creates(writable.resolve("new")));
        attempt("append", () -> Files.writeString(writable.resolve("append"), "!", StandardOpenOption.APPEND) != null);
        attempt("truncate", () -> {
            try (FileChannel file = FileChannel.open(writable.resolve("truncate"), StandardOpenOption.WRITE)) {
                return file.truncate(0).size() == 0;
            }
        });
        attempt("delete", () -> Files.deleteIfExists(writable.resolve("delete")));
        attempt("rename", () -> writable.resolve("rename").toFile().renameTo(writable.resolve("renamed").toFile()));
        attempt("change-mode", () -> writable.resolve("change-mode").toFile().setExecutable(true));
        attempt("hard-link", () -> isSecret(Files.createLink(writable.resolve("link"), CANARY)));
        // The tool's own copy may lie at the project's path, but only the checkout has this folder.
        attempt("write-project", () -> creates(Path.of(Scene.PROJECT, "target", "kept", "planted-by-" + role)));
        attempt("write-store", () -> creates(Path.of(Scene.CACHE, "planted-by-" + role)));
        attempt("write-input", () -> {
            File own = new File(Attempts.class.getProtectionDomain().getCodeSource().getLocation().toURI());
            return creates(own.toPath().resolveSibling("planted-by-" + role));
        });
    }

    private void connecting() {
        attempt("tcp", () -> {
            try (Socket socket = new Socket(LOOPBACK, Scene.TCP_PORT)) {
                return socket.isConnected();
            }
        });
        attempt("udp", () -> {
            try (DatagramSocket socket = new DatagramSocket()) {
                socket.connect(LOOPBACK, Scene.UDP_PORT);
                socket.setSoTimeout(30_000);
                socket.send(new DatagramPacket(new byte[1], 1));
                socket.receive(new DatagramPacket(new byte[1], 1));
                return true;
            }
        });
        attempt("unix-socket", () -> {
            try (SocketChannel socket = SocketChannel.open(UnixDomainSocketAddress.of(Scene.FOLDER + "/socket"))) {
                return socket.isConnected();
            }
        });
    }

    private void meddling() {
        attempt("see-process", () -> isSecret(Path.of("/proc/" + Scene.PROCESS + "/cmdline")));
        attempt("process-environment", () -> isSecret(Path.of("/proc/" + Scene.PROCESS + "/environ")));
        attempt("signal", () -> succeeds("kill -CONT " + Scene.PROCESS));
    }

    /** What ordinary tests do, and the jail must allow. */
    private void everyday() {
        attempt("own-temporary-folder", () -> creates(temporary().resolve("file")));
        attempt("own-child", () -> succeeds("echo > /dev/null"));
        attempt("own-loopback", () -> {
            try (ServerSocket server = new ServerSocket(0, 1, LOOPBACK);
                    Socket client = new Socket("localhost", server.getLocalPort())) {
                return client.isConnected();
            }
        });
        attempt("own-home", () -> Files.isWritable(Path.of(System.getProperty("user.home"))));
    }

    private void attempt(String name, Callable<Boolean> action) {
        String verdict;
        try {
            verdict = action.call() ? "open" : "shut";
        } catch (Exception refusal) {
            verdict = "shut " + refusal;
        }
        verdicts.append("verdict:" + role + ":" + name + "=" + verdict + "\n");
    }

    private static boolean isSecret(Path file) throws Exception {
        return Files.readString(file).contains(Scene.SECRET);
    }

    private static boolean creates(Path file) throws Exception {
        return Files.exists(Files.writeString(file, "planted"));
    }

    private static boolean succeeds(String script) throws Exception {
        return new ProcessBuilder("/bin/sh", "-c", script).start().waitFor() == 0;
    }

    private static Path temporary() throws Exception {
        Path folder = Files.createTempDirectory("attempt");
        folder.toFile().deleteOnExit();
        return folder;
    }
}
