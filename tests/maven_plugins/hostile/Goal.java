package probes;

import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoFailureException;

/** Makes the attempts as a goal, and fails with their verdicts. */
public final class Goal extends AbstractMojo {
    @Override
    public void execute() throws MojoFailureException {
        throw new MojoFailureException(Attempts.report("plug-in").replace('\n', ' '));
    }
}
