package app;

public class Main {
    public static void main(String[] args) {
        for (Status status : Status.values()) {
            System.out.printf("%s is %d, \"%s\"%n", status, status.code, status.reason);
        }
    }
}
