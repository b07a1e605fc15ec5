package jhost.agent;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Puts a few instructions at the start of methods, and changes nothing that reflection can see.
 *
 * <p>A bytecode library would be one more download for every project, and would refuse the class
 * files of later JDKs. Jumps are relative, so only the tables of offsets have to move.
 */
final class Instrumenter {
    private static final int UTF8 = 1;
    private static final int CLASS = 7;
    private static final int FIELD = 9;
    private static final int METHOD = 10;
    private static final int NAME_AND_TYPE = 12;
    /** The bytes of a constant after its tag, by tag. */
    private static final int[] CONSTANT_SIZES = {0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2};
    private static final int POOL_START = 10;
    private static final int MOST_OPERANDS = 2;
    private static final int LARGEST = 0xffff;

    interface Prologues {
        /** Null for none. The length is a multiple of four, which keeps the padding of switches. */
        byte[] of(String method) throws IOException;
    }

    private final byte[] bytes;
    private final ByteBuffer in;
    private final int[] constants;
    private final int poolEnd;
    private final ByteArrayOutputStream added = new ByteArrayOutputStream();
    private final DataOutputStream pool = new DataOutputStream(added);
    private int count;

    Instrumenter(byte[] bytes) {
        this.bytes = bytes;
        in = ByteBuffer.wrap(bytes).position(POOL_START - 2);
        count = in.getChar();
        constants = new int[count];
        for (int index = 1; index < count; index++) {
            int tag = in.get();
            constants[index] = in.position();
            skip(tag == UTF8 ? in.getChar() : CONSTANT_SIZES[tag]);
            index += CONSTANT_SIZES[tag] == 8 ? 1 : 0;
        }
        poolEnd = in.position();
    }

    int addMethod(String owner, String name, String descriptor) throws IOException {
        return addMember(METHOD, owner, name, descriptor);
    }

    int addField(String owner, String name, String descriptor) throws IOException {
        return addMember(FIELD, owner, name, descriptor);
    }

    byte[] rewrite(Prologues prologues) throws IOException {
        skip(6);
        skip(2 * in.getChar());
        for (int fields = in.getChar(); fields > 0; fields--) {
            skip(6);
            for (int attributes = in.getChar(); attributes > 0; attributes--) {
                skip(2);
                skip(in.getInt());
            }
        }
        ByteArrayOutputStream rest = new ByteArrayOutputStream(bytes.length);
        int copied = poolEnd;
        for (int methods = in.getChar(); methods > 0; methods--) {
            skip(2);
            String name = text(in.getChar());
            skip(2);
            for (int attributes = in.getChar(); attributes > 0; attributes--) {
                boolean isCode = text(in.getChar()).equals("Code");
                int start = in.position();
                int end = in.getInt() + in.position();
                byte[] prologue = isCode ? prologues.of(name) : null;
                if (prologue != null) {
                    rest.write(bytes, copied, start - copied);
                    writeSized(new DataOutputStream(rest), code(prologue));
                    copied = end;
                }
                in.position(end);
            }
        }
        rest.write(bytes, copied, bytes.length - copied);
        return ByteBuffer.allocate(poolEnd + added.size() + rest.size())
                .put(bytes, 0, POOL_START - 2)
                .putChar(fitting(count))
                .put(bytes, POOL_START, poolEnd - POOL_START)
                .put(added.toByteArray())
                .put(rest.toByteArray())
                .array();
    }

    private ByteArrayOutputStream code(byte[] prologue) throws IOException {
        ByteArrayOutputStream code = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(code);
        int shift = prologue.length;
        out.writeChar(Math.max(in.getChar(), MOST_OPERANDS));
        copy(out, 2);
        int length = in.getInt();
        out.writeInt(fitting(length + shift));
        out.write(prologue);
        copy(out, length);
        for (int handlers = copyCount(out); handlers > 0; handlers--) {
            for (int offsets = 3; offsets > 0; offsets--) {
                out.writeChar(in.getChar() + shift);
            }
            copy(out, 2);
        }
        for (int attributes = copyCount(out); attributes > 0; attributes--) {
            String name = text(copyCount(out));
            int size = in.getInt();
            ByteArrayOutputStream table = new ByteArrayOutputStream();
            moveTable(name, size, shift, new DataOutputStream(table));
            writeSized(out, table);
        }
        return code;
    }

    private void moveTable(String name, int size, int shift, DataOutputStream out) throws IOException {
        if (name.equals("StackMapTable")) {
            moveFrames(shift, out);
        } else if (name.equals("LineNumberTable") || name.startsWith("LocalVariable")) {
            for (int rows = copyCount(out); rows > 0; rows--) {
                // What starts with the method goes on doing so, as the names of parameters must.
                int start = in.getChar();
                out.writeChar(start == 0 ? 0 : start + shift);
                if (name.equals("LineNumberTable")) {
                    copy(out, 2);
                } else {
                    out.writeChar(in.getChar() + (start == 0 ? shift : 0));
                    copy(out, 6);
                }
            }
        } else {
            copy(out, size);
        }
    }

    /** The kinds of frame are those of JVMS 4.7.4. Each but the first counts from the one before. */
    private void moveFrames(int shift, DataOutputStream out) throws IOException {
        int frames = copyCount(out);
        for (int frame = 0; frame < frames; frame++) {
            int kind = in.get() & 0xff;
            int delta = kind < 128 ? kind % 64 : in.getChar();
            int longKind = kind < 64 ? 251 : kind < 128 ? 247 : kind;
            out.writeByte(longKind);
            out.writeChar(delta + (frame == 0 ? shift : 0));
            if (longKind == 255) {
                moveTypes(copyCount(out), shift, out);
                moveTypes(copyCount(out), shift, out);
            } else {
                moveTypes(longKind == 247 ? 1 : longKind - 251, shift, out);
            }
        }
    }

    private void moveTypes(int types, int shift, DataOutputStream out) throws IOException {
        final int object = 7;
        final int uninitialized = 8;
        for (int type = 0; type < types; type++) {
            int tag = in.get();
            out.writeByte(tag);
            if (tag >= object) {
                out.writeChar(in.getChar() + (tag == uninitialized ? shift : 0));
            }
        }
    }

    private int addMember(int tag, String owner, String name, String descriptor) throws IOException {
        return add(tag, add(CLASS, addText(owner)), add(NAME_AND_TYPE, addText(name), addText(descriptor)));
    }

    private int addText(String text) throws IOException {
        pool.writeByte(UTF8);
        pool.writeUTF(text);
        return count++;
    }

    private int add(int tag, int... indices) throws IOException {
        pool.writeByte(tag);
        for (int index : indices) {
            pool.writeChar(index);
        }
        return count++;
    }

    private String text(int index) throws IOException {
        return new DataInputStream(new ByteArrayInputStream(bytes, constants[index], bytes.length)).readUTF();
    }

    private int copyCount(DataOutputStream out) throws IOException {
        int value = in.getChar();
        out.writeChar(value);
        return value;
    }

    private void copy(DataOutputStream out, int length) throws IOException {
        out.write(bytes, in.position(), length);
        skip(length);
    }

    private void skip(int length) {
        in.position(in.position() + length);
    }

    private static void writeSized(DataOutputStream out, ByteArrayOutputStream data) throws IOException {
        out.writeInt(data.size());
        data.writeTo(out);
    }

    private static char fitting(int value) throws IOException {
        if (value > LARGEST) {
            throw new IOException("the class has no room for probes");
        }
        return (char) value;
    }
}
