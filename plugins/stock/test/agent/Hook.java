package jhost.agent;

import java.io.IOException;
import java.util.Arrays;

/** A method of the JDK through which all uses of one kind pass. */
enum Hook {
    FILE("java/io/File", "isInvalid", Subject.PATH_FIELD),
    FILE_LIST("java/io/File", "normalizedList", Subject.PATH_FIELD),
    PATH("sun/nio/fs/UnixPath", "getByteArrayForSysCalls", Subject.FIRST),
    PATH_LIST("sun/nio/fs/UnixFileSystemProvider", "newDirectoryStream", Subject.SECOND),
    ENTRY("java/util/zip/ZipFile", "getInputStream", Subject.SECOND),
    MEMBERS("java/lang/Class", "reflectionData", Subject.FIRST),
    ANNOTATIONS("java/lang/Class", "annotationData", Subject.FIRST),
    CONSTANTS("java/lang/Class", "getEnumConstantsShared", Subject.FIRST),
    FOR_NAME("java/lang/Class", "forName", Subject.FIRST),
    LOAD("jdk/internal/loader/BuiltinClassLoader", "loadClassOrNull", Subject.SECOND),
    PROCESS("java/lang/ProcessBuilder", "start", Subject.FIRST),
    VARIABLE("java/lang/ProcessEnvironment$StringEnvironment", "get", Subject.SECOND),
    HAS_VARIABLE("java/lang/ProcessEnvironment$StringEnvironment", "containsKey", Subject.SECOND);

    /** What the probe is given: a local variable, of which {@code this} is the first, or a field. */
    private enum Subject { FIRST, SECOND, PATH_FIELD }

    static final Hook[] ALL = values();

    final String owner;
    final String method;
    private final Subject subject;
    volatile boolean isInstalled;

    Hook(String owner, String method, Subject subject) {
        this.owner = owner;
        this.method = method;
        this.subject = subject;
    }

    /** Calls {@link Probe#passed}. */
    byte[] prologue(Instrumenter type) throws IOException {
        // What is left unwritten is `nop`.
        byte[] code = {Probe.BIPUSH, (byte) ordinal(), subject == Subject.SECOND ? Probe.ALOAD_1 : Probe.ALOAD_0};
        code = Arrays.copyOf(code, 12);
        if (subject == Subject.PATH_FIELD) {
            Probe.put(code, 3, Probe.GETFIELD, type.addField(owner, "path", "Ljava/lang/String;"));
        }
        Probe.put(code, 6, Probe.INVOKESTATIC, type.addMethod(Probe.NAME, "passed", "(ILjava/lang/Object;)V"));
        isInstalled = true;
        return code;
    }
}
