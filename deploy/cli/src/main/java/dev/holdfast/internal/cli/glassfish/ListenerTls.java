package dev.holdfast.internal.cli.glassfish;

import org.glassfish.grizzly.config.ssl.SSLContextFactory;
import org.glassfish.grizzly.config.ssl.SSLImplementation;

/** Makes the listener use the key store that its own settings name, and not GlassFish's. */
public final class ListenerTls implements SSLImplementation {
  @Override
  public SSLContextFactory getSSLContextFactory() {
    return new SSLContextFactory();
  }
}
