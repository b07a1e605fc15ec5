package jhost.javac;

import com.sun.source.tree.CompilationUnitTree;
import com.sun.tools.javac.code.Flags;
import com.sun.tools.javac.code.Symbol;
import com.sun.tools.javac.code.Type;
import com.sun.tools.javac.tree.JCTree;
import com.sun.tools.javac.tree.TreeInfo;
import com.sun.tools.javac.tree.TreeScanner;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import javax.lang.model.element.Name;

/** What one parsed source file says, before javac resolves any of it. */
final class SourceScanner extends TreeScanner {
    /** Every identifier that the file uses, and the names of its classes. */
    final int[] nameHashes;
    /** The identifiers in the initialisers of fields. */
    final int[] constantNameHashes;
    /** A hash of everything outside methods and blocks. */
    long outline;
    /** If asked for, a hash of the text outside method bodies. */
    long declarations;
    /** The binary names of the classes that javac writes for the file. */
    final List<String> written = new ArrayList<>();
    /** What {@link #resolveSupertypes} found. */
    final Set<String> supertypes = new HashSet<>();

    private final Set<Name> names = new HashSet<>();
    private final Set<Name> namesInConstants = new HashSet<>();
    private final List<JCTree.JCClassDecl> classes = new ArrayList<>();
    private final List<JCTree.JCBlock> bodies = new ArrayList<>();
    private final List<JCTree> intersected = new ArrayList<>();
    private boolean inCode;
    private boolean inInitialiser;

    SourceScanner(CompilationUnitTree unit, boolean hashDeclarations) {
        scan((JCTree) unit);
        nameHashes = hashes(names);
        constantNameHashes = hashes(namesInConstants);
        if (hashDeclarations) {
            try {
                hashDeclarations(unit.getSourceFile().getCharContent(true));
            } catch (IOException unreadable) {
                throw new UncheckedIOException(unreadable);
            }
        }
    }

    /** This cannot wait: once javac is done, another compilation reuses its table of names. */
    private static int[] hashes(Set<Name> names) {
        int[] hashes = new int[names.size()];
        int at = 0;
        for (Name name : names) {
            hashes[at++] = name.toString().hashCode();
        }
        return hashes;
    }

    private void hashDeclarations(CharSequence text) {
        int at = 0;
        for (JCTree.JCBlock body : bodies) {
            for (; at < body.pos; at++) {
                declarations = mix(declarations, text.charAt(at));
            }
            at = Math.max(at, TreeInfo.endPos(body));
        }
        for (; at < text.length(); at++) {
            declarations = mix(declarations, text.charAt(at));
        }
    }

    /**
     * Once the file is attributed: the classes whose members javac checks against each other without
     * the file naming any. Those of classes in dead code count too, though no class file shows them.
     */
    void resolveSupertypes() {
        List<Type> types = new ArrayList<>();
        for (JCTree part : intersected) {
            types.add(part.type);
        }
        for (JCTree.JCClassDecl declared : classes) {
            types.add(declared.sym == null ? null : declared.sym.getSuperclass());
            if (declared.sym != null) {
                types.addAll(declared.sym.getInterfaces());
            }
        }
        for (Type type : types) {
            if (type == null || type.tsym != null) {
                supertypes.add(type == null ? "?" : type.tsym.flatName().toString());
            }
        }
    }

    /**
     * Puts the implicitly permitted subclasses of each sealed class in source order. Older
     * compilers list them as they come across them, which depends on the other files of the run.
     */
    void orderPermittedSubclasses() {
        for (JCTree.JCClassDecl sealed : classes) {
            if (sealed.sym == null || !sealed.sym.isSealed() || sealed.sym.isPermittedExplicit) {
                continue;
            }
            try {
                var field = Symbol.ClassSymbol.class.getField("permitted");
                List<?> permitted = (List<?>) field.get(sealed.sym);
                var ordered = com.sun.tools.javac.util.List.<Symbol>nil();
                for (JCTree.JCClassDecl candidate : classes) {
                    if (permitted.contains(candidate.sym)) {
                        ordered = ordered.append(candidate.sym);
                    }
                }
                field.set(sealed.sym, ordered);
            } catch (ReflectiveOperationException newerCompiler) {
                // The field became private when javac began to keep this order itself.
                return;
            }
        }
    }

    @Override
    public void scan(JCTree tree) {
        if (tree == null) {
            return;
        }
        boolean wasInCode = inCode;
        if (!inCode && tree instanceof JCTree.JCMethodDecl method && method.body != null) {
            bodies.add(method.body);
        }
        inCode |= tree instanceof JCTree.JCMethodDecl || tree instanceof JCTree.JCBlock;
        if (!inCode) {
            mix(tree.getTag().ordinal());
        }
        tree.accept(this);
        if (!inCode) {
            mix(-1);
        }
        inCode = wasInCode;
    }

    private void mix(long value) {
        outline = mix(outline, value);
    }

    private static long mix(long hash, long value) {
        return Long.rotateLeft(hash ^ value, 23) * 0x9e3779b97f4a7c15L + 1;
    }

    private void mixText(Object value) {
        if (!inCode) {
            for (char next : String.valueOf(value).toCharArray()) {
                mix(next);
            }
        }
    }

    private void mention(Name name) {
        names.add(name);
        mixText(name);
        if (inInitialiser && !inCode) {
            namesInConstants.add(name);
        }
    }

    @Override
    public void visitIdent(JCTree.JCIdent tree) {
        mention(tree.name);
    }

    @Override
    public void visitSelect(JCTree.JCFieldAccess tree) {
        mention(tree.name);
        super.visitSelect(tree);
    }

    @Override
    public void visitReference(JCTree.JCMemberReference tree) {
        mention(tree.name);
        super.visitReference(tree);
    }

    @Override
    public void visitClassDef(JCTree.JCClassDecl tree) {
        classes.add(tree);
        mention(tree.name);
        super.visitClassDef(tree);
    }

    @Override
    public void visitTypeParameter(JCTree.JCTypeParameter tree) {
        if (tree.bounds.size() > 1) {
            intersected.addAll(tree.bounds);
        }
        super.visitTypeParameter(tree);
    }

    @Override
    public void visitTypeIntersection(JCTree.JCTypeIntersection tree) {
        intersected.addAll(tree.bounds);
        super.visitTypeIntersection(tree);
    }

    @Override
    public void visitVarDef(JCTree.JCVariableDecl tree) {
        mixText(tree.name);
        boolean wasInInitialiser = inInitialiser;
        inInitialiser |= (tree.mods.flags & Flags.ENUM) == 0;
        super.visitVarDef(tree);
        inInitialiser = wasInInitialiser;
    }

    @Override
    public void visitModifiers(JCTree.JCModifiers tree) {
        if (!inCode) {
            mix(tree.flags);
        }
        super.visitModifiers(tree);
    }

    @Override
    public void visitLiteral(JCTree.JCLiteral tree) {
        mixText(tree.typetag);
        mixText(tree.value);
    }

    @Override
    public void visitTypeIdent(JCTree.JCPrimitiveTypeTree tree) {
        mixText(tree.typetag);
    }
}
