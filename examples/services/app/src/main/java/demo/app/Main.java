package demo.app;

import demo.greeter.Greeter;
import java.util.ServiceLoader;

public final class Main {
    private Main() {}

    public static void main(String[] arguments) {
        var greeter = ServiceLoader.load(Greeter.class).findFirst();
        System.out.println(greeter.map(Greeter::greeting).orElse("Nobody greets"));
    }
}
