package jhost;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * The sub-graph that a module fills in. A reference names a tree: {@code node}, an input of this module
 * as {@code @input}, or one folder of either as {@code node#folder}.
 */
public final class Graph {
    private final Context context;

    Graph(Context context) {
        this.context = context;
    }

    /** Adds a step or module: {@code plugin:task}, or {@code task} for one of this plug-in's. */
    public Node task(String name, String task) {
        add("task", name, task);
        return new Node(name);
    }

    /** Like {@link #task}, for a module that wildcard selectors should look into. */
    public Node module(String name, String task) {
        add("module", name, task);
        return new Node(name);
    }

    /** Snapshots files of the project at {@code place} in a new tree. It needs the grant {@code project}. */
    public void source(String name, String path, String place, List<String> include, List<String> exclude) {
        add("source", name, path, place, include, exclude);
    }

    /** A tree that the module has written, as a folder of {@link Context#output()}. */
    public void constant(String name, Path folder) {
        add("constant", name, context.inOutput(folder));
    }

    /** A name for selectors, relative to this graph. */
    public void goal(String name, String... selectors) {
        add("goal", name, List.of(selectors));
    }

    /** Lets other graphs refer to a tree. */
    public void publish(String name, String reference) {
        add("publish", name, reference);
    }

    /** Adds a tree to the module's result. */
    public void output(String reference) {
        add("output", reference);
    }

    private void add(String kind, Object... arguments) {
        context.channel.tell("graph", Map.of(kind, List.of(arguments)));
    }

    /** A step or module that was just added. */
    public final class Node {
        private final String name;

        private Node(String name) {
            this.name = name;
        }

        /** A record or a map, as {@link Context#config} reads them. */
        public Node config(Object config) {
            add("config", name, config);
            return this;
        }

        /** With {@code parts}, the input holds only those paths, so that no other change reruns the node. */
        public Node input(String input, String reference, String... parts) {
            add("input", name, input, reference, List.of(parts));
            return this;
        }

        /** Runs the node only once another has succeeded, without reading it. */
        public Node after(String reference) {
            add("after", name, reference);
            return this;
        }
    }
}
