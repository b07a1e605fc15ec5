package greetings;

public final class English implements Greeting {
    @Override
    public String text() {
        return "hello";
    }
}
