package jhost.maven;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import jhost.maven.Messages.ArtifactAnswer;
import jhost.maven.Messages.ArtifactQuestion;
import jhost.maven.Messages.MetadataQuestion;
import jhost.maven.Messages.Wanted;

/**
 * The worker's local repository, filled by asking the component.
 *
 * <p>Asking is also how a step comes to depend on a file. So each request asks again for every jar
 * that it uses, and for whatever is a snapshot. A released POM is asked for once.
 */
final class Repositories {
    private record Copy(Wanted wanted, ArtifactAnswer answer) {}

    private final Channel channel;
    private final Map<String, Copy> copies = new HashMap<>();
    private final Map<String, ArtifactAnswer> answered = new HashMap<>();
    private final Map<String, Wanted> loaded = new LinkedHashMap<>();
    private Places places;
    private boolean outdated;

    Repositories(Channel channel) {
        this.channel = channel;
    }

    synchronized void begin(Places current) {
        places = current;
        outdated = false;
        answered.clear();
        loaded.clear();
    }

    /** Whether a file has changed that Maven or a plug-in may still hold in its old form. */
    synchronized boolean isOutdated() {
        return outdated;
    }

    /** Asks again for files that warm parts use unasked. Returns whether all are as they were. */
    synchronized boolean confirm(Collection<Wanted> files) {
        List<Wanted> all = new ArrayList<>(files);
        for (Copy copy : copies.values()) {
            if (isPom(copy.wanted()) && isSnapshot(copy.wanted())) {
                all.add(copy.wanted());
            }
        }
        fetch(all);
        return !outdated;
    }

    /** The jar of a plug-in, if Maven has had it. */
    synchronized List<Wanted> jarOf(String group, String artifact, String version) {
        Copy copy = copies.get(String.join(":", group, artifact, "jar", "", version));
        return copy == null ? List.of() : List.of(copy.wanted());
    }

    /** The files in use whose paths stand in a text. */
    synchronized List<Wanted> namedIn(String text) {
        List<Wanted> named = new ArrayList<>();
        if (text.contains(places.repository().toString())) {
            answered.forEach((id, answer) -> {
                if (answer.error() == null && text.contains(file(answer).getPath())) {
                    named.add(copies.get(id).wanted());
                }
            });
        }
        return named;
    }

    /** Notes a file that may enter a class loader, and so be used later without being asked for. */
    synchronized void noteLoaded(Wanted wanted) {
        if (!isPom(wanted)) {
            loaded.put(wanted.id(), wanted);
        }
    }

    synchronized List<Wanted> takeLoaded() {
        List<Wanted> taken = List.copyOf(loaded.values());
        loaded.clear();
        return taken;
    }

    /** Answers in the order asked. */
    synchronized List<ArtifactAnswer> fetch(List<Wanted> files) {
        Map<String, ArtifactQuestion> open = new LinkedHashMap<>();
        for (Wanted wanted : files) {
            Copy copy = copies.get(wanted.id());
            boolean isThere = copy != null && file(copy.answer()).isFile();
            ArtifactAnswer earlier = answered.get(wanted.id());
            if (isThere && isPom(wanted) && !isSnapshot(wanted)) {
                answered.put(wanted.id(), copy.answer());
            } else if (earlier == null || earlier.error() != null) {
                open.put(wanted.id(), new ArtifactQuestion(wanted, isThere ? copy.answer().digest() : null));
            }
        }
        if (!open.isEmpty()) {
            List<ArtifactQuestion> questions = List.copyOf(open.values());
            ArtifactAnswer[] answers = channel.ask("artifacts", questions, ArtifactAnswer[].class);
            for (int index = 0; index < answers.length; index++) {
                keep(questions.get(index), answers[index]);
            }
        }
        return files.stream().map(wanted -> answered.get(wanted.id())).toList();
    }

    /** The text of each version list; null where there is none. */
    String[] metadata(List<MetadataQuestion> questions) {
        return channel.ask("metadata", questions, String[].class);
    }

    synchronized File file(ArtifactAnswer answer) {
        return places.repository().resolve(answer.path()).toFile();
    }

    synchronized File write(String path, String text) {
        try {
            Path file = places.repository().resolve(path);
            Files.createDirectories(file.getParent());
            return Files.writeString(file, text).toFile();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private void keep(ArtifactQuestion question, ArtifactAnswer answer) {
        String id = question.wanted().id();
        answered.put(id, answer);
        Copy old = copies.remove(id);
        outdated |= old != null && !old.answer().digest().equals(answer.digest());
        if (answer.error() != null) {
            return;
        }
        if (!answer.digest().equals(question.known())) {
            try {
                Path file = file(answer).toPath();
                Files.createDirectories(file.getParent());
                Files.copy(places.inputs().resolve(answer.path()), file, StandardCopyOption.REPLACE_EXISTING);
                // Plug-ins copy a file's mode along with it, and the store's files are read-only.
                file.toFile().setWritable(true);
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        }
        copies.put(id, new Copy(question.wanted(), answer));
    }

    private static boolean isPom(Wanted wanted) {
        return wanted.extension().equals("pom");
    }

    private static boolean isSnapshot(Wanted wanted) {
        return wanted.version().endsWith("SNAPSHOT");
    }
}
