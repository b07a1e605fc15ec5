package jhost.launcher;

import java.time.LocalTime;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** The orders of test classes that depend on chance or the clock, which the plug-in does not have. */
final class Order {
    private Order() {}

    static List<String> of(Plan plan, Recorder recorder) {
        List<String> classes = plan.all("class");
        if (plan.all("order").contains("hourly") && LocalTime.now().getHour() % 2 == 1) {
            Collections.reverse(classes);
        } else if (plan.all("order").contains("random")) {
            long seed = plan.has("seed") ? Long.parseLong(plan.all("seed").get(0)) : System.nanoTime();
            recorder.shuffled(seed);
            Collections.shuffle(classes, new Random(seed));
        }
        return classes;
    }
}
