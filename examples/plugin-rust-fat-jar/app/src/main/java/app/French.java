package app;

import greetings.Greeting;

public final class French implements Greeting {
    @Override
    public String text() {
        return "bonjour";
    }
}
