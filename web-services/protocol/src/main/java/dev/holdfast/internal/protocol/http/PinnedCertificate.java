package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.jdk.Sha256;
import java.security.GeneralSecurityException;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.HexFormat;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * Trusts one certificate, whatever host names it has. The client must have learned the
 * certificate's SHA-256 digest, in hexadecimal digits, in a safe way.
 */
public record PinnedCertificate(String sha256) implements X509TrustManager {
  public static PinnedCertificate of(Certificate certificate) throws CertificateException {
    return new PinnedCertificate(HexFormat.of().formatHex(Sha256.of(certificate.getEncoded())));
  }

  public static @Nullable PinnedCertificate ofNullable(@Nullable String sha256) {
    return sha256 == null ? null : new PinnedCertificate(sha256);
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    if (!of(chain[0]).equals(this)) {
      throw new CertificateException("it has another certificate than the server that was meant");
    }
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    throw new CertificateException("only servers are pinned");
  }

  @Override
  public X509Certificate[] getAcceptedIssuers() {
    return new X509Certificate[0];
  }

  SSLSocketFactory sockets() {
    try {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, new TrustManager[] {this}, null);
      return context.getSocketFactory();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has TLS", e);
    }
  }
}
