package jhost.maven;

import com.google.inject.AbstractModule;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import jhost.maven.Messages.Build;
import jhost.maven.Messages.Wanted;
import org.apache.maven.cli.internal.BootstrapCoreExtensionManager;
import org.apache.maven.cli.internal.extension.model.CoreExtension;
import org.apache.maven.cli.internal.extension.model.io.xpp3.CoreExtensionsXpp3Reader;
import org.apache.maven.cli.logging.Slf4jLoggerManager;
import org.apache.maven.execution.scope.internal.MojoExecutionScopeModule;
import org.apache.maven.extension.internal.CoreExports;
import org.apache.maven.extension.internal.CoreExtensionEntry;
import org.apache.maven.model.profile.ProfileSelector;
import org.apache.maven.session.scope.internal.SessionScopeModule;
import org.codehaus.plexus.DefaultContainerConfiguration;
import org.codehaus.plexus.DefaultPlexusContainer;
import org.codehaus.plexus.PlexusConstants;
import org.codehaus.plexus.classworlds.ClassWorld;
import org.codehaus.plexus.classworlds.realm.ClassRealm;
import org.codehaus.plexus.classworlds.realm.NoSuchRealmException;
import org.codehaus.plexus.component.repository.exception.ComponentLookupException;
import org.eclipse.aether.impl.ArtifactResolver;
import org.eclipse.aether.impl.MetadataResolver;
import org.slf4j.ILoggerFactory;
import org.slf4j.LoggerFactory;

/** Maven's container, with the project's core extensions, and with jhost as its way to artifacts. */
final class Core {
    private static final String REALM = "plexus.core";

    /** The jars of extensions, on which every request depends. */
    final Set<Wanted> extensionFiles = new LinkedHashSet<>();

    final Loaders loaders;
    final DefaultPlexusContainer container;

    private final ClassWorld world;
    private final String extensions;

    Core(ClassWorld world, Build build, Places places, Channel channel, Repositories repositories)
            throws Exception {
        this.world = world;
        this.extensions = build.extensions();
        ClassRealm realm = world.getClassRealm(REALM);
        List<CoreExtensionEntry> entries = new ArrayList<>(List.of(CoreExtensionEntry.discoverFrom(realm)));
        DefaultPlexusContainer plain = start(realm, entries, repositories);
        List<CoreExtensionEntry> added;
        try {
            added = loadExtensions(plain, build, places, entries.get(0));
        } catch (Exception failure) {
            dispose(plain);
            throw failure;
        }
        if (added.isEmpty()) {
            container = plain;
        } else {
            plain.dispose();
            entries.addAll(added);
            container = start(extend(realm, added), entries, repositories);
            for (CoreExtensionEntry extension : added) {
                container.discoverComponents(
                        extension.getClassRealm(),
                        new SessionScopeModule(container),
                        new MojoExecutionScopeModule(container));
            }
        }
        loaders = new Loaders(this, channel);
    }

    boolean fits(Build build) {
        return extensions.equals(build.extensions());
    }

    <T> T get(Class<T> role) throws ComponentLookupException {
        return container.lookup(role);
    }

    void dispose() {
        dispose(container);
    }

    private void dispose(DefaultPlexusContainer doomed) {
        doomed.dispose();
        for (ClassRealm realm : world.getRealms()) {
            if (!realm.getId().equals(REALM)) {
                dispose(realm);
            }
        }
    }

    static void dispose(ClassRealm realm) {
        try {
            realm.getWorld().disposeRealm(realm.getId());
        } catch (NoSuchRealmException gone) {
            // One of Maven's caches was first.
        }
    }

    private DefaultPlexusContainer start(
            ClassRealm realm, List<CoreExtensionEntry> entries, Repositories repositories) throws Exception {
        Set<String> artifacts = new HashSet<>();
        Set<String> packages = new HashSet<>();
        for (CoreExtensionEntry entry : entries) {
            artifacts.addAll(entry.getExportedArtifacts());
            packages.addAll(entry.getExportedPackages());
        }
        var configuration = new DefaultContainerConfiguration()
                .setName("maven")
                .setClassWorld(world)
                .setRealm(realm)
                .setAutoWiring(true)
                .setJSR250Lifecycle(true)
                .setClassPathScanning(PlexusConstants.SCANNING_INDEX);
        var started = new DefaultPlexusContainer(configuration, new AbstractModule() {
            @Override
            protected void configure() {
                bind(ILoggerFactory.class).toInstance(LoggerFactory.getILoggerFactory());
                bind(CoreExports.class).toInstance(new CoreExports(realm, artifacts, packages));
                bind(ArtifactResolver.class).toInstance(new Resolvers(repositories));
                bind(ProfileSelector.class).to(Profiles.class);
                bind(MetadataResolver.class).toInstance(new Resolvers(repositories));
            }
        });
        started.setLookupRealm(null);
        started.setLoggerManager(new Slf4jLoggerManager());
        Thread.currentThread().setContextClassLoader(realm);
        return started;
    }

    private List<CoreExtensionEntry> loadExtensions(
            DefaultPlexusContainer plain, Build build, Places places, CoreExtensionEntry own) throws Exception {
        if (extensions.isEmpty()) {
            return List.of();
        }
        List<CoreExtension> declared =
                new CoreExtensionsXpp3Reader().read(new StringReader(extensions)).getExtensions();
        return plain.lookup(BootstrapCoreExtensionManager.class)
                .loadCoreExtensions(Requests.of(plain, build, places), own.getExportedArtifacts(), declared);
    }

    /** A realm that sees what the extensions export, and else the core. */
    private ClassRealm extend(ClassRealm core, List<CoreExtensionEntry> added) throws Exception {
        ClassRealm extended = world.newRealm("maven.ext", null);
        extended.setParentRealm(core);
        List<CoreExtensionEntry> lastFirst = new ArrayList<>(added);
        Collections.reverse(lastFirst);
        for (CoreExtensionEntry entry : lastFirst) {
            ClassRealm realm = entry.getClassRealm();
            // Sisu finds the components of a realm only through some import from it.
            Set<String> exported = entry.getExportedPackages();
            for (String name : exported.isEmpty() ? Set.of(realm.getId()) : exported) {
                extended.importFrom(realm, name);
            }
        }
        return extended;
    }
}
