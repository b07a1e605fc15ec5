package jhost.agent;

import java.util.Arrays;

/** What instrumented code calls. After a method's first run in a test class, a call costs one look. */
public final class Probe {
    static final String NAME = "jhost/agent/Probe";
    static final int MOST_METHODS = 1 << 20;

    static final byte BIPUSH = 0x10;
    static final byte SIPUSH = 0x11;
    static final byte ALOAD_0 = 0x2a;
    static final byte ALOAD_1 = 0x2b;
    static final byte GETFIELD = (byte) 0xb4;
    static final byte INVOKESTATIC = (byte) 0xb8;

    private static final int LOW_BITS = 15;
    private static final boolean[] SEEN = new boolean[MOST_METHODS];

    static volatile Usage usage;
    /** Set where a use could not be noted, as on a stack that is nearly full. */
    static volatile boolean hasMissed;

    private Probe() {}

    /** The number of the method comes in two parts, so that it needs no constant. */
    public static void entered(int high, int low) {
        int method = high << LOW_BITS | low;
        if (!SEEN[method]) {
            note(method);
        }
    }

    /** Apart, so that its caller is small enough for the quick compiler to inline. */
    private static void note(int method) {
        SEEN[method] = true;
        try {
            usage.ran(method);
        } catch (Throwable fault) {
            hasMissed = true;
        }
    }

    public static void passed(int hook, Object subject) {
        try {
            usage.passed(Hook.ALL[hook], subject);
        } catch (Throwable fault) {
            hasMissed = true;
        }
    }

    static void forget(int methods) {
        Arrays.fill(SEEN, 0, methods, false);
    }

    /** Calls {@link #entered}, which has the index {@code constant} in the class's pool. */
    static byte[] prologue(int method, int constant) {
        byte[] code = Arrays.copyOf(new byte[] {BIPUSH, (byte) (method >> LOW_BITS)}, 8);
        put(code, 2, SIPUSH, method & (1 << LOW_BITS) - 1);
        put(code, 5, INVOKESTATIC, constant);
        return code;
    }

    static void put(byte[] code, int at, byte instruction, int operand) {
        code[at] = instruction;
        code[at + 1] = (byte) (operand >> 8);
        code[at + 2] = (byte) operand;
    }
}
