package jhost.maven;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import jhost.maven.Messages.ArtifactAnswer;
import jhost.maven.Messages.MetadataQuestion;
import jhost.maven.Messages.Repository;
import jhost.maven.Messages.Wanted;
import org.codehaus.plexus.util.FileUtils;

/**
 * Serves a module's repositories on the loopback, for tests that bring a resolver of their own, as
 * those of Quarkus do. They find it through the {@code settings.xml} in the worker's home.
 *
 * <p>Their local repository starts empty, so that the step comes to depend on all that they use.
 */
final class Mirror implements AutoCloseable {
    private static final String CHECKSUM = ".sha1";
    private static final String VERSION_LIST = "/maven-metadata.xml";
    private static final Pattern ARTIFACT =
            Pattern.compile("(.+)/([^/]+)/([^/]+)/\\2-\\3(?:-([^/.]+))?\\.([^/]+)");

    private final Repositories repositories;
    private final List<Repository> remotes;
    private final Path settings;
    private final Path local;
    private final HttpServer server;
    /** With the network granted, other users of the machine share the loopback. */
    private final String secret = "/" + UUID.randomUUID() + "/";

    Mirror(Repositories repositories, List<Repository> remotes, Path folder) throws IOException {
        this.repositories = repositories;
        this.remotes = remotes;
        settings = folder.resolve("settings.xml");
        local = folder.resolve("mirrored");
        FileUtils.deleteDirectory(local.toFile());
        Files.createDirectories(local);
        server = HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
        server.createContext(secret, this::answer);
        String text = "<settings><localRepository>%s</localRepository><mirrors><mirror><id>jhost</id>"
                + "<mirrorOf>external:*</mirrorOf><url>http://127.0.0.1:%s%s</url></mirror></mirrors></settings>";
        Files.writeString(settings, text.formatted(local, server.getAddress().getPort(), secret));
        server.start();
    }

    @Override
    public void close() throws IOException {
        server.stop(0);
        Files.deleteIfExists(settings);
        FileUtils.deleteDirectory(local.toFile());
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            String path = exchange.getRequestURI().getPath().substring(secret.length());
            byte[] content = path.endsWith(CHECKSUM) ? checksum(find(without(path, CHECKSUM))) : find(path);
            boolean hasBody = content != null && exchange.getRequestMethod().equals("GET");
            // A second request on one connection would wait for a delayed acknowledgement.
            exchange.getResponseHeaders().set("Connection", "close");
            exchange.sendResponseHeaders(content == null ? 404 : 200, hasBody ? content.length : -1);
            if (hasBody) {
                exchange.getResponseBody().write(content);
            }
        }
    }

    /** Null if there is no such file, or it is refused. */
    private byte[] find(String path) throws IOException {
        if (path.endsWith(VERSION_LIST)) {
            return versionList(without(path, VERSION_LIST));
        }
        Matcher parts = ARTIFACT.matcher(path);
        if (!parts.matches()) {
            return null;
        }
        String group = parts.group(1).replace('/', '.');
        String classifier = Objects.requireNonNullElse(parts.group(4), "");
        var wanted = new Wanted(group, parts.group(2), parts.group(3), classifier, parts.group(5), remotes);
        ArtifactAnswer answer = repositories.fetch(List.of(wanted)).get(0);
        if (answer.error() != null && !answer.missing()) {
            System.err.println(wanted.id() + ": " + answer.error());
        }
        return answer.error() == null ? Files.readAllBytes(repositories.copy(answer).toPath()) : null;
    }

    private byte[] versionList(String folder) {
        // Without a snapshot's list, a resolver asks for its plain name, and gets the current build.
        if (folder.endsWith("SNAPSHOT")) {
            return null;
        }
        String[] lists = repositories.metadata(remotes.stream().map(it -> new MetadataQuestion(folder, it)).toList());
        return Arrays.stream(lists)
                .filter(Objects::nonNull)
                .findFirst()
                .map(text -> text.getBytes(StandardCharsets.UTF_8))
                .orElse(null);
    }

    private static byte[] checksum(byte[] content) {
        if (content == null) {
            return null;
        }
        try {
            byte[] digest = MessageDigest.getInstance("SHA-1").digest(content);
            return HexFormat.of().formatHex(digest).getBytes(StandardCharsets.US_ASCII);
        } catch (NoSuchAlgorithmException impossible) {
            throw new AssertionError(impossible);
        }
    }

    private static String without(String text, String ending) {
        return text.substring(0, text.length() - ending.length());
    }
}
