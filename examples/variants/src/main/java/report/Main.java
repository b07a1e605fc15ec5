package report;

import java.util.Map;

/** Prints the stock in the format of whichever edition it was compiled with. */
public final class Main {
    private Main() {}

    static String report() {
        return new Edition().render(Map.of("apples", 3));
    }

    public static void main(String[] args) {
        System.out.println(report());
    }
}
