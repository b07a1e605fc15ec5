package demo.greeter;

/** A way to say hello. */
public interface Greeter {
    String greeting();
}
