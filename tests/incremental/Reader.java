package tool;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Set;
import javax.annotation.processing.AbstractProcessor;
import javax.annotation.processing.RoundEnvironment;
import javax.annotation.processing.SupportedAnnotationTypes;
import javax.lang.model.SourceVersion;
import javax.lang.model.element.Element;
import javax.lang.model.element.TypeElement;
import javax.lang.model.util.ElementFilter;
import javax.tools.StandardLocation;

/** For a class `Listed`, writes down the files that it finds and its superclass's members. */
@SupportedAnnotationTypes("*")
public class Reader extends AbstractProcessor {
    @Override
    public SourceVersion getSupportedSourceVersion() {
        return SourceVersion.latest();
    }

    @Override
    public boolean process(Set<? extends TypeElement> annotations, RoundEnvironment round) {
        for (TypeElement type : ElementFilter.typesIn(round.getRootElements())) {
            if (type.getSimpleName().contentEquals("Listed")) {
                list(type);
            }
        }
        return false;
    }

    private void list(TypeElement type) {
        String module = type.getQualifiedName().toString().split("\\.")[0];
        var text = new StringBuilder();
        text.append("source path: ").append(read(StandardLocation.SOURCE_PATH, module + "/note.txt"));
        text.append("\noutput: ").append(read(StandardLocation.CLASS_OUTPUT, "own.txt"));
        text.append("\nown: ").append(read(StandardLocation.CLASS_PATH, "own.txt"));
        text.append("\nsibling: ").append(read(StandardLocation.CLASS_PATH, "shared.txt"));
        text.append("\nproject: ").append(readNear("schema.txt"));
        if (!readNear("versioned").equals("missing")) {
            text.append("\nhead: ").append(readNear("../.git/HEAD"));
        }
        Element parent = processingEnv.getTypeUtils().asElement(type.getSuperclass());
        for (Element member : parent == null ? Set.<Element>of() : parent.getEnclosedElements()) {
            text.append("\nmember: ").append(member).append(' ').append(member.asType());
        }
        try (var out = processingEnv.getFiler()
                .createResource(StandardLocation.CLASS_OUTPUT, "", "listed.txt", type)
                .openWriter()) {
            out.append(text);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private String read(StandardLocation place, String name) {
        try {
            return processingEnv.getFiler().getResource(place, "", name).getCharContent(true).toString();
        } catch (IOException | RuntimeException absent) {
            return "missing";
        }
    }

    /** Finds the module's folder from the output's, as many processors do. */
    private String readNear(String path) {
        try {
            var output = processingEnv.getFiler().getResource(StandardLocation.SOURCE_OUTPUT, "", "x");
            var near = java.nio.file.Path.of(output.toUri());
            return java.nio.file.Files.readString(near.resolve("../../../../" + path).normalize());
        } catch (IOException | RuntimeException absent) {
            return "missing";
        }
    }
}
