package probes;

import javax.inject.Named;
import org.apache.maven.AbstractMavenLifecycleParticipant;
import org.apache.maven.MavenExecutionException;
import org.apache.maven.execution.MavenSession;

/** Makes the attempts as an extension, and fails with their verdicts. */
@Named("hostile")
public final class Extension extends AbstractMavenLifecycleParticipant {
    @Override
    public void afterProjectsRead(MavenSession session) throws MavenExecutionException {
        throw new MavenExecutionException(Attempts.report("plug-in").replace('\n', ' '), (Throwable) null);
    }
}
