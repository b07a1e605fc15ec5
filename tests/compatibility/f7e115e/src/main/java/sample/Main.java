package sample;

/** Prints a constant that the plug-in generates from {@code texts/greeting.txt}. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        System.out.println(Texts.GREETING);
    }
}
