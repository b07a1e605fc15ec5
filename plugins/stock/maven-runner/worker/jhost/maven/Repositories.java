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
import jhost.maven.Messages.MetadataQuestion;
import jhost.maven.Messages.Repository;
import jhost.maven.Messages.Wanted;

/**
 * The files of repositories, as the component gives them out.
 *
 * <p>Asking is also how a step comes to depend on a file. So each request asks again for every jar
 * that it uses, and for whatever is a snapshot. A released POM is asked for once, while
 * the pins stay the same.
 *
 * <p>What was asked for lies read-only among the request's inputs. Class loaders take it from there,
 * so that no plug-in can change another's code. The rest is copied into the worker's local
 * repository, where plug-ins expect it.
 */
final class Repositories {
    private record Known(Wanted wanted, ArtifactAnswer answer) {
        boolean canChange() {
            return answer.editable() || wanted.version().endsWith("SNAPSHOT");
        }
    }

    private final Channel channel;
    /** By id, from all requests. */
    private final Map<String, Known> known = new HashMap<>();
    /** The stamp of each file in the local repository, by its path. */
    private final Map<String, String> copies = new HashMap<>();

    private final Map<String, ArtifactAnswer> answered = new HashMap<>();
    private final Map<String, Wanted> loaded = new LinkedHashMap<>();
    private Places places;
    private String pinning;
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

    /** Returns whether the files were given out under other rules, and must all be asked for again. */
    synchronized boolean forgetUnless(String current) {
        if (current.equals(pinning)) {
            return false;
        }
        pinning = current;
        known.clear();
        return true;
    }

    /** Whether a file has changed that Maven or a plug-in may still hold in its old form. */
    synchronized boolean isOutdated() {
        return outdated;
    }

    /** Asks again for files that warm parts use unasked. Returns whether all are as they were. */
    synchronized boolean confirm(Collection<Wanted> files) {
        List<Wanted> all = new ArrayList<>(files);
        for (Known file : known.values()) {
            if (isPom(file.wanted()) && file.canChange()) {
                all.add(file.wanted());
            }
        }
        fetch(all);
        return !outdated;
    }

    /** The jar of a plug-in, if Maven has had it. */
    synchronized List<Wanted> jarOf(String group, String artifact, String version) {
        Known jar = known.get(String.join(":", group, artifact, "jar", "", version));
        return jar == null ? List.of() : List.of(jar.wanted());
    }

    /** The files in use whose paths stand in a text. */
    synchronized List<Wanted> namedIn(String text) {
        String concealed = places.conceal(text);
        List<Wanted> named = new ArrayList<>();
        answered.forEach((id, answer) -> {
            if (answer.error() == null && concealed.contains(Places.REPOSITORY + "/" + answer.path())) {
                named.add(known.get(id).wanted());
            }
        });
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
        Map<String, Wanted> open = new LinkedHashMap<>();
        for (Wanted wanted : files) {
            Known file = known.get(wanted.id());
            ArtifactAnswer earlier = answered.get(wanted.id());
            if (file != null && isPom(wanted) && !file.canChange() && isCopied(file.answer())) {
                answered.put(wanted.id(), file.answer());
            } else if (earlier == null || earlier.error() != null) {
                open.put(wanted.id(), wanted);
            }
        }
        if (!open.isEmpty()) {
            List<Wanted> questions = List.copyOf(open.values());
            ArtifactAnswer[] answers = channel.ask("artifacts", questions, ArtifactAnswer[].class);
            for (int index = 0; index < answers.length; index++) {
                note(questions.get(index), answers[index]);
            }
        }
        return files.stream().map(wanted -> answered.get(wanted.id())).toList();
    }

    /** The text of each version list; null where there is none. */
    String[] metadata(List<MetadataQuestion> questions) {
        return channel.ask("metadata", questions, String[].class);
    }

    synchronized File readOnly(ArtifactAnswer answer) {
        return places.inputs().resolve(answer.input()).toFile();
    }

    synchronized File copy(ArtifactAnswer answer) {
        Path file = places.repository().resolve(answer.path());
        if (!isCopied(answer)) {
            try {
                Files.createDirectories(file.getParent());
                Files.copy(readOnly(answer).toPath(), file, StandardCopyOption.REPLACE_EXISTING);
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
            // Plug-ins copy a file's mode along with it.
            file.toFile().setWritable(true);
            copies.put(answer.path(), stampOf(answer));
        }
        return file.toFile();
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

    synchronized Mirror mirror(List<Repository> remotes) throws IOException {
        return new Mirror(this, remotes, places.repository().getParent());
    }

    static boolean isPom(Wanted wanted) {
        return wanted.extension().equals("pom");
    }

    private boolean isCopied(ArtifactAnswer answer) {
        return stampOf(answer).equals(copies.get(answer.path()));
    }

    /** Changes if a plug-in replaces or removes the copy. */
    private String stampOf(ArtifactAnswer answer) {
        File copy = places.repository().resolve(answer.path()).toFile();
        return answer.digest() + " " + copy.length() + " " + copy.lastModified();
    }

    private void note(Wanted wanted, ArtifactAnswer answer) {
        answered.put(wanted.id(), answer);
        Known old = known.remove(wanted.id());
        outdated |= old != null && !old.answer().digest().equals(answer.digest());
        if (answer.error() == null) {
            known.put(wanted.id(), new Known(wanted, answer));
        }
    }
}
