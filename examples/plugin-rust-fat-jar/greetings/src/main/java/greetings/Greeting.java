package greetings;

/** A service: a way to say hello. */
public interface Greeting {
    String text();
}
