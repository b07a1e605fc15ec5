package jhost.maven;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import jhost.maven.Messages.Setting;
import org.apache.maven.model.Plugin;
import org.apache.maven.project.MavenProject;
import org.codehaus.plexus.util.xml.Xpp3Dom;

/**
 * A copy of one plug-in's settings, to tell what extensions do to them.
 *
 * @param common its own configuration and dependencies, as text that is good only for comparing
 */
record PluginSettings(String common, Map<String, Xpp3Dom> executions) {
    /** By artifact id. */
    static Map<String, PluginSettings> of(MavenProject project) {
        Map<String, PluginSettings> all = new TreeMap<>();
        for (Plugin plugin : project.getBuildPlugins()) {
            Map<String, Xpp3Dom> executions = new TreeMap<>();
            plugin.getExecutions().forEach(it -> executions.put(
                    it.getId(), it.getConfiguration() instanceof Xpp3Dom own ? new Xpp3Dom(own) : new Xpp3Dom("")));
            String common = plugin.getConfiguration() + " " + plugin.getDependencies();
            all.put(plugin.getArtifactId(), new PluginSettings(common, executions));
        }
        return all;
    }

    /** What each execution has gained. Nothing if there is any other kind of change. */
    Optional<Map<String, List<Setting>>> addedSince(PluginSettings before) {
        if (before == null || !common.equals(before.common) || !executions.keySet().equals(before.executions.keySet())) {
            return Optional.empty();
        }
        Map<String, List<Setting>> added = new TreeMap<>();
        for (String id : executions.keySet()) {
            List<Setting> own = new ArrayList<>();
            if (!hasOnlyGrown(before.executions.get(id), executions.get(id), own)) {
                return Optional.empty();
            }
            if (!own.isEmpty()) {
                added.put(id, own);
            }
        }
        return Optional.of(added);
    }

    /** A stand-in finds the place of an addition by its name, which no sibling may share. */
    private static boolean hasOnlyGrown(Xpp3Dom before, Xpp3Dom now, List<Setting> added) {
        boolean fits = before.getChildCount() <= now.getChildCount()
                && Objects.equals(before.getValue(), now.getValue())
                && attributes(before).equals(attributes(now));
        for (int index = 0; fits && index < now.getChildCount(); index++) {
            Xpp3Dom child = now.getChild(index);
            Xpp3Dom old = index < before.getChildCount() ? before.getChild(index) : new Xpp3Dom(child.getName());
            if (index < before.getChildCount() && old.equals(child)) {
                continue;
            }
            String text = index < before.getChildCount() ? null : child.getValue();
            if (text != null) {
                old.setValue(text);
            }
            List<Setting> inner = new ArrayList<>();
            fits = old.getName().equals(child.getName())
                    && now.getChildren(child.getName()).length == 1
                    && (text == null || !text.contains("${"))
                    && hasOnlyGrown(old, child, inner);
            added.add(new Setting(child.getName(), Objects.toString(text, "").trim(), inner));
        }
        return fits;
    }

    private static List<String> attributes(Xpp3Dom element) {
        return Arrays.stream(element.getAttributeNames()).sorted().map(it -> it + "=" + element.getAttribute(it)).toList();
    }
}
