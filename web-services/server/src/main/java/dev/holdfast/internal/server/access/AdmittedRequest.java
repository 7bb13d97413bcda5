package dev.holdfast.internal.server.access;

import jakarta.ws.rs.core.SecurityContext;
import java.security.Principal;
import org.jspecify.annotations.Nullable;

/** An authenticated request. Routes get it from their {@link SecurityContext}. Thread-safe. */
public final class AdmittedRequest implements SecurityContext, Principal {
  /** How the caller proved who it is. */
  public enum Proof {
    TOKEN,
    SESSION
  }

  /** The request attribute that holds this object if another node has forwarded the request. */
  public static final String VOUCHED = AdmittedRequest.class.getName();

  private final Tokens tokens;
  private final Caller caller;
  private final int hops;
  private final Proof proof;
  private final boolean secure;
  private volatile @Nullable String detail;
  private volatile @Nullable String service;

  AdmittedRequest(Tokens tokens, Caller caller, Proof proof, boolean secure, int hops) {
    this.tokens = tokens;
    this.hops = hops;
    this.caller = caller;
    this.proof = proof;
    this.secure = secure;
  }

  public static AdmittedRequest of(SecurityContext context) {
    return (AdmittedRequest) context.getUserPrincipal();
  }

  public Caller caller() {
    return caller;
  }

  /** Fails once the caller's token is revoked or has expired. Long calls check as they go. */
  public void checkStillValid() {
    tokens.checkValid(caller);
  }

  /** The number of times that the request has been forwarded. */
  public int hops() {
    return hops;
  }

  public Proof proof() {
    return proof;
  }

  /** Sets the detail of the request's entry in the audit log. */
  public void describe(String words) {
    detail = words;
  }

  /** Files the request's entry in the audit log under a service, or under none. */
  public void auditUnder(@Nullable String name) {
    service = name;
  }

  @Nullable String detail() {
    return detail;
  }

  @Nullable String service() {
    return service;
  }

  @Override
  public Principal getUserPrincipal() {
    return this;
  }

  @Override
  public String getName() {
    return caller.id();
  }

  @Override
  public boolean isUserInRole(String role) {
    return false;
  }

  @Override
  public boolean isSecure() {
    return secure;
  }

  @Override
  public String getAuthenticationScheme() {
    return proof.name();
  }
}
