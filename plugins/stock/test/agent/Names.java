package jhost.agent;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Names that the tests have come up with. The heap is theirs, so only so many are kept. */
final class Names {
    private static final int MOST_CHARACTERS = 8 << 20;

    private final Set<String> names = ConcurrentHashMap.newKeySet();
    private final AtomicInteger characters = new AtomicInteger();

    boolean contains(String name) {
        return names.contains(name);
    }

    /** Whether it is new. One for which there is no room counts as a missed use. */
    boolean add(String name) {
        if (characters.get() > MOST_CHARACTERS) {
            if (!names.contains(name)) {
                Probe.hasMissed = true;
            }
            return false;
        }
        boolean isNew = names.add(name);
        characters.addAndGet(isNew ? name.length() : 0);
        return isNew;
    }

    void clear() {
        names.clear();
        characters.set(0);
    }
}
