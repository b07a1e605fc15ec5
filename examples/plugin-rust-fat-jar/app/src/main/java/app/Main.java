package app;

import greetings.Greeting;
import java.util.ServiceLoader;
import org.apache.commons.lang3.StringUtils;

public final class Main {
    private Main() {}

    public static void main(String[] args) {
        for (Greeting greeting : ServiceLoader.load(Greeting.class)) {
            System.out.println(StringUtils.capitalize(greeting.text()));
        }
    }
}
