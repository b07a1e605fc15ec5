package org.example.app;

import org.example.greeting.Greeter;

public final class Main {
    private Main() {}

    public static void main(String[] args) {
        System.out.println(greeting(args));
    }

    static String greeting(String... names) {
        return Greeter.greet(names.length == 0 ? "world" : String.join(" and ", names));
    }
}
