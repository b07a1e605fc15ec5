package jhost.agent;

import java.io.IOException;
import java.lang.instrument.ClassFileTransformer;
import java.security.ProtectionDomain;

/** Adds probes to the project's classes as they are loaded, and the hooks to the JDK's. */
final class Transformer implements ClassFileTransformer {
    private final Usage usage;

    Transformer(Usage usage) {
        this.usage = usage;
    }

    @Override
    public byte[] transform(ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
        if (name == null) {
            return null;
        }
        if (loader == null) {
            return old == null ? null : withHooks(name, bytes);
        }
        String dotted = name.replace('/', '.');
        if (!usage.isOwn(loader, dotted)) {
            if (loader == ClassLoader.getSystemClassLoader()) {
                usage.foreign(dotted);
            }
            return null;
        }
        try {
            return new Probes(name, new Instrumenter(bytes)).add();
        } catch (IOException | RuntimeException | StackOverflowError unfit) {
            usage.unobserved(name);
            return null;
        }
    }

    private static byte[] withHooks(String name, byte[] bytes) {
        for (Hook hook : Hook.ALL) {
            if (hook.owner.equals(name)) {
                try {
                    return new Hooks(name, new Instrumenter(bytes)).add();
                } catch (IOException | RuntimeException unfit) {
                    hook.isInstalled = false;
                    return null;
                }
            }
        }
        return null;
    }

    private final class Probes implements Instrumenter.Prologues {
        private final String owner;
        private final Instrumenter type;
        private final int entered;

        Probes(String owner, Instrumenter type) throws IOException {
            this.owner = owner;
            this.type = type;
            entered = type.addMethod(Probe.NAME, "entered", "(II)V");
        }

        byte[] add() throws IOException {
            return type.rewrite(this);
        }

        @Override
        public byte[] of(String method) {
            return method.startsWith("$jacoco") ? null : Probe.prologue(usage.number(owner + '.' + method), entered);
        }
    }

    private static final class Hooks implements Instrumenter.Prologues {
        private final String owner;
        private final Instrumenter type;

        Hooks(String owner, Instrumenter type) {
            this.owner = owner;
            this.type = type;
        }

        byte[] add() throws IOException {
            return type.rewrite(this);
        }

        @Override
        public byte[] of(String method) throws IOException {
            for (Hook hook : Hook.ALL) {
                if (hook.owner.equals(owner) && hook.method.equals(method)) {
                    return hook.prologue(type);
                }
            }
            return null;
        }
    }
}
