package demo.greeter.internal;

import demo.greeter.Greeter;

public final class Morning {
    private Morning() {}

    public static Greeter provider() {
        return () -> "Good morning";
    }
}
