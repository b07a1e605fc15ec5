import java.util.*;

/** Uses the library in the ways that copy parts of it into this class file. */
@Library.Note(value = Library.TEXT, level = Library.Level.HIGH)
public class Client {
    interface Describer<R> {
        R describe(double ratio, R prefix) throws Exception;
    }

    static class Bridged extends Library<String> implements Describer<String> {
        Bridged() {
            super(WIDE, TEXT + HALF);
        }
    }

    Object use(Library.Shape shape, Library.Level level) {
        var anonymous = new Library<Integer>(1, "") {};
        var inner = anonymous.new Inner<String>().self();
        int rank = switch (level) { case LOW -> 0; case HIGH -> 1; };
        return shape instanceof Library.Box box ? box.labels().get(rank) : List.of(inner);
    }
}
