/* `npm run build` makes this of web/viewer. */
/* It includes Panzoom, copyright Timmy Willison and other contributors, under the MIT licence. */
"use strict";(()=>{function yt(e){let t=e.getElementById("data")?.textContent;if(!t)return;let n=i=>e.getElementById(i)?.innerHTML??null;return{...JSON.parse(t),graph:n("svg")??"",
plainGraph:n("plain-svg")}}function l(e,t,...n){let i=document.createElement(e);return Object.assign(i,typeof t=="string"?{className:t}:t),i.append(...n),i}function v(e,t,n,i=""){let r=l(
"button",{type:"button",title:t,onclick:n},e);return i&&(r.id=i),e.length===1&&!/\w/.test(e)&&r.setAttribute("aria-label",t),r}function P(e,t,...n){let i=document.
createElementNS("http://www.w3.org/2000/svg",e);for(let[r,o]of Object.entries(t))i.setAttribute(r,String(o));return i.append(...n),i}function V(e,t){return`${e.
toLocaleString("en")} ${t}${e===1?"":"s"}`}function xt(){let e=document.documentElement.dataset,t=e.theme?e.theme==="dark":matchMedia("(prefers-color-scheme: da\
rk)").matches;e.theme=t?"light":"dark"}var q=class{constructor(t){this.sources=t}sources;name=l("h2",{});body=l("div",{id:"source",tabIndex:0});view=l("aside",{},this.name,this.body);index=-1;lines=[];lit=[];light(t){
let n=t[0]?.[0]??0;n!==this.index&&this.list(n);let i=t.filter(([f])=>f===n).sort((f,b)=>f[1]-b[1]),r=f=>i.filter(([,b,S])=>b<f.start+f.text.length&&S>f.start),
o=this.lines.filter(f=>r(f).length>0);for(let f of new Set([...this.lit,...o]))f.view.replaceChildren(...qt(f,r(f)));this.lit=o;let s=o[0]?.view,{scrollTop:c,clientHeight:u}=this.
body;s&&(s.offsetTop<c||s.offsetTop+s.offsetHeight>c+u)&&(this.body.scrollTop=s.offsetTop-u/3)}list(t){let{name:n="",text:i=""}=this.sources[t]??{};this.index=t,
this.name.textContent=n,this.lines=[],this.body.replaceChildren();let r=0;for(let o of i.replace(/\n$/,"").split(`
`))this.lines.push({start:r,text:o,view:this.body.appendChild(l("div","line",o))}),r+=o.length+1}};function qt(e,t){let n=[],i=0;for(let[,r,o]of t){let s=Math.max(
r-e.start,i);n.push(e.text.slice(i,s),l("mark","",e.text.slice(s,o-e.start))),i=Math.max(i,o-e.start)}return[...n,e.text.slice(i)]}typeof window<"u"&&(window.NodeList&&!NodeList.prototype.forEach&&(NodeList.prototype.forEach=Array.prototype.forEach),typeof window.CustomEvent!="function"&&(window.
CustomEvent=function(t,n){n=n||{bubbles:!1,cancelable:!1,detail:null};var i=document.createEvent("CustomEvent");return i.initCustomEvent(t,n.bubbles,n.cancelable,
n.detail),i}));var Ft=typeof document<"u"&&!!document.documentMode,at;function Kt(){return at||(at=document.createElement("div").style)}var St=["webkit","moz","\
ms"],F={};function pt(e){if(F[e])return F[e];let t=Kt();if(e in t)return F[e]=e;let n=e[0].toUpperCase()+e.slice(1),i=St.length;for(;i--;){let r=`${St[i]}${n}`;
if(r in t)return F[e]=r}}function K(e,t){return parseFloat(t[pt(e)])||0}function U(e,t,n=window.getComputedStyle(e)){let i=t==="border"?"Width":"";return{left:K(
`${t}Left${i}`,n),right:K(`${t}Right${i}`,n),top:K(`${t}Top${i}`,n),bottom:K(`${t}Bottom${i}`,n)}}function k(e,t,n){e.style[pt(t)]=n}function Ut(e,t){let n=pt("\
transform");k(e,"transition",`${n} ${t.duration}ms ${t.easing}`)}function jt(e,{x:t,y:n,scale:i,isSVG:r},o){if(k(e,"transform",`scale(${i}) translate(${t}px, ${n}\
px)`),r&&Ft){let s=window.getComputedStyle(e).getPropertyValue("transform");e.setAttribute("transform",s)}}function lt(e){let t=e.parentNode;(!t||t.nodeType!==1)&&
(t=document.documentElement);let n=window.getComputedStyle(e),i=window.getComputedStyle(t),r=e.getBoundingClientRect(),o=t.getBoundingClientRect();return{elem:{
style:n,width:r.width,height:r.height,top:r.top,bottom:r.bottom,left:r.left,right:r.right,margin:U(e,"margin",n),border:U(e,"border",n)},parent:{style:i,width:o.
width,height:o.height,top:o.top,bottom:o.bottom,left:o.left,right:o.right,padding:U(t,"padding",i),border:U(t,"border",i)}}}var B={down:"mousedown",move:"mousem\
ove",up:"mouseup mouseleave"};typeof window<"u"&&(typeof window.PointerEvent=="function"?B={down:"pointerdown",move:"pointermove",up:"pointerup pointerleave poi\
ntercancel"}:typeof window.TouchEvent=="function"&&(B={down:"touchstart",move:"touchmove",up:"touchend touchcancel"}));function dt(e,t,n,i){B[e].split(" ").forEach(
r=>{t.addEventListener(r,n,i)})}function ct(e,t,n){B[e].split(" ").forEach(i=>{t.removeEventListener(i,n)})}function Lt(e,t){let n=e.length;for(;n--;)if(e[n].pointerId===
t.pointerId)return n;return-1}function ut(e,t){let n;if(t.touches){n=0;for(let i of t.touches)i.pointerId=n++,ut(e,i);return}n=Lt(e,t),n>-1&&e.splice(n,1),e.push(
t)}function _t(e,t){if(t.touches){for(;e.length;)e.pop();return}let n=Lt(e,t);n>-1&&e.splice(n,1)}function Et(e){e=e.slice(0);let t=e.pop(),n;for(;n=e.pop();)t=
{clientX:(n.clientX-t.clientX)/2+t.clientX,clientY:(n.clientY-t.clientY)/2+t.clientY};return t}function ht(e){if(e.length<2)return 0;let t=e[0],n=e[1];return Math.
sqrt(Math.pow(Math.abs(n.clientX-t.clientX),2)+Math.pow(Math.abs(n.clientY-t.clientY),2))}function Zt(e){let t=e;for(;t&&t.parentNode;){if(t.parentNode===document)
return!0;t=t.parentNode instanceof ShadowRoot?t.parentNode.host:t.parentNode}return!1}function Jt(e){return(e.getAttribute("class")||"").trim()}function Qt(e,t){
return e.nodeType===1&&` ${Jt(e)} `.indexOf(` ${t} `)>-1}function te(e,t){for(let n=e;n!=null;n=n.parentNode)if(Qt(n,t.excludeClass)||t.exclude.indexOf(n)>-1)return!0;
return!1}var ee=/^http:[\w\.\/]+svg$/;function ne(e){return ee.test(e.namespaceURI)&&e.nodeName.toLowerCase()!=="svg"}function ie(e){let t={};for(let n in e)e.hasOwnProperty(
n)&&(t[n]=e[n]);return t}var Mt={animate:!1,canvas:!1,cursor:"move",disablePan:!1,disableZoom:!1,disableXAxis:!1,disableYAxis:!1,duration:200,easing:"ease-in-ou\
t",exclude:[],excludeClass:"panzoom-exclude",handleStartEvent:e=>{e.preventDefault(),e.stopPropagation()},maxScale:4,minScale:.125,overflow:"hidden",panOnlyWhenZoomed:!1,
pinchAndPan:!1,relative:!1,setTransform:jt,startX:0,startY:0,startScale:1,step:.3,touchAction:"none"};function mt(e,t){if(!e)throw new Error("Panzoom requires a\
n element as an argument");if(e.nodeType!==1)throw new Error("Panzoom requires an element with a nodeType of 1");if(!Zt(e))throw new Error("Panzoom should be ca\
lled on elements that have been attached to the DOM");t={...Mt,...t};let n=ne(e),i=e.parentNode;i.style.overflow=t.overflow,i.style.userSelect="none",i.style.touchAction=
t.touchAction,(t.canvas?i:e).style.cursor=t.cursor,e.style.userSelect="none",e.style.touchAction=t.touchAction,k(e,"transformOrigin",typeof t.origin=="string"?t.
origin:n?"0 0":"50% 50%");function r(){i.style.overflow="",i.style.userSelect="",i.style.touchAction="",i.style.cursor="",e.style.cursor="",e.style.userSelect="",
e.style.touchAction="",k(e,"transformOrigin","")}function o(a={}){for(let h in a)a.hasOwnProperty(h)&&(t[h]=a[h]);(a.hasOwnProperty("cursor")||a.hasOwnProperty(
"canvas"))&&(i.style.cursor=e.style.cursor="",(t.canvas?i:e).style.cursor=t.cursor),a.hasOwnProperty("overflow")&&(i.style.overflow=a.overflow),a.hasOwnProperty(
"touchAction")&&(i.style.touchAction=a.touchAction,e.style.touchAction=a.touchAction)}let s=0,c=0,u=1,f=!1;R(t.startScale,{animate:!1,force:!0}),setTimeout(()=>{
Z(t.startX,t.startY,{animate:!1,force:!0})});function b(a,h,m){if(m.silent)return;let w=new CustomEvent(a,{detail:h});e.dispatchEvent(w)}function S(a,h,m){let w={
x:s,y:c,scale:u,isSVG:n,originalEvent:m};return requestAnimationFrame(()=>{typeof h.animate=="boolean"&&(h.animate?Ut(e,h):k(e,"transition","none")),h.setTransform(
e,w,h),b(a,w,h),b("panzoomchange",w,h)}),w}function L(a,h,m,w){let d={...t,...w},g={x:s,y:c,opts:d};if(!w?.force&&(d.disablePan||d.panOnlyWhenZoomed&&u===d.startScale))
return g;if(a=parseFloat(a),h=parseFloat(h),d.disableXAxis||(g.x=(d.relative?s:0)+a),d.disableYAxis||(g.y=(d.relative?c:0)+h),d.contain){let p=lt(e),x=p.elem.width/
u,y=p.elem.height/u,A=x*m,N=y*m,M=(A-x)/2,T=(N-y)/2;if(d.contain==="inside"){let it=(-p.elem.margin.left-p.parent.padding.left+M)/m,rt=(p.parent.width-A-p.parent.
padding.left-p.elem.margin.left-p.parent.border.left-p.parent.border.right+M)/m;g.x=Math.max(Math.min(g.x,rt),it);let ot=(-p.elem.margin.top-p.parent.padding.top+
T)/m,st=(p.parent.height-N-p.parent.padding.top-p.elem.margin.top-p.parent.border.top-p.parent.border.bottom+T)/m;g.y=Math.max(Math.min(g.y,st),ot)}else if(d.contain===
"outside"){let it=(-(A-p.parent.width)-p.parent.padding.left-p.parent.border.left-p.parent.border.right+M)/m,rt=(M-p.parent.padding.left)/m;g.x=Math.max(Math.min(
g.x,rt),it);let ot=(-(N-p.parent.height)-p.parent.padding.top-p.parent.border.top-p.parent.border.bottom+T)/m,st=(T-p.parent.padding.top)/m;g.y=Math.max(Math.min(
g.y,st),ot)}}return d.roundPixels&&(g.x=Math.round(g.x),g.y=Math.round(g.y)),g}function z(a,h){let m={...t,...h},w={scale:u,opts:m};if(!h?.force&&m.disableZoom)
return w;let d=t.minScale,g=t.maxScale;if(m.contain){let p=lt(e),x=p.elem.width/u,y=p.elem.height/u;if(x>1&&y>1){let A=p.parent.width-p.parent.border.left-p.parent.
border.right,N=p.parent.height-p.parent.border.top-p.parent.border.bottom,M=A/x,T=N/y;t.contain==="inside"?g=Math.min(g,M,T):t.contain==="outside"&&(d=Math.max(
d,M,T))}}return w.scale=Math.min(Math.max(a,d),g),w}function Z(a,h,m,w){let d=L(a,h,u,m);return s!==d.x||c!==d.y?(s=d.x,c=d.y,S("panzoompan",d.opts,w)):{x:s,y:c,
scale:u,isSVG:n,originalEvent:w}}function R(a,h,m){let w=z(a,h),d=w.opts;if(!h?.force&&d.disableZoom)return;a=w.scale;let g=s,p=c;if(d.focal){let y=d.focal;g=(y.
x/a-y.x/u+s*a)/a,p=(y.y/a-y.y/u+c*a)/a}let x=L(g,p,a,{relative:!1,force:!0});return s=x.x,c=x.y,u=a,S("panzoomzoom",d,m)}function wt(a,h){let m={...t,animate:!0,
...h};return R(u*Math.exp((a?1:-1)*m.step),m)}function Gt(a){return wt(!0,a)}function Xt(a){return wt(!1,a)}function J(a,h,m,w){let d=lt(e),g={width:d.parent.width-
d.parent.padding.left-d.parent.padding.right-d.parent.border.left-d.parent.border.right,height:d.parent.height-d.parent.padding.top-d.parent.padding.bottom-d.parent.
border.top-d.parent.border.bottom},p=h.clientX-d.parent.left-d.parent.padding.left-d.parent.border.left-d.elem.margin.left,x=h.clientY-d.parent.top-d.parent.padding.
top-d.parent.border.top-d.elem.margin.top;n||(p-=d.elem.width/u/2,x-=d.elem.height/u/2);let y={x:p/g.width*(g.width*a),y:x/g.height*(g.height*a)};return R(a,{...m,
animate:!1,focal:y},w)}function Yt(a,h){a.preventDefault();let m={...t,...h,animate:!1},d=(a.deltaY===0&&a.deltaX?a.deltaX:a.deltaY)<0?1:-1,g=z(u*Math.exp(d*m.step/
3),m).scale;return J(g,a,m,a)}function Wt(a){let h={...t,animate:!0,force:!0,...a};u=z(h.startScale,h).scale;let m=L(h.startX,h.startY,u,h);return s=m.x,c=m.y,S(
"panzoomreset",h)}let D,G,X,Y,vt,W,E=[];function Q(a){if(te(a.target,t))return;ut(E,a),f=!0,t.handleStartEvent(a),D=s,G=c,b("panzoomstart",{x:s,y:c,scale:u,isSVG:n,
originalEvent:a},t);let h=Et(E);X=h.clientX,Y=h.clientY,vt=u,W=ht(E)}function tt(a){if(!f||D===void 0||G===void 0||X===void 0||Y===void 0)return;ut(E,a);let h=Et(
E),m=E.length>1,w=u;if(m){W===0&&(W=ht(E));let d=ht(E)-W;w=z(d*t.step/80+vt).scale,J(w,h,{animate:!1},a)}(!m||t.pinchAndPan)&&Z(D+(h.clientX-X)/w,G+(h.clientY-Y)/
w,{animate:!1},a)}function et(a){E.length===1&&b("panzoomend",{x:s,y:c,scale:u,isSVG:n,originalEvent:a},t),_t(E,a),f&&(f=!1,D=G=X=Y=void 0)}let nt=!1;function bt(){
nt||(nt=!0,dt("down",t.canvas?i:e,Q),dt("move",document,tt,{passive:!0}),dt("up",document,et,{passive:!0}))}function Vt(){nt=!1,ct("down",t.canvas?i:e,Q),ct("mo\
ve",document,tt),ct("up",document,et)}return t.noBind||bt(),{bind:bt,destroy:Vt,eventNames:B,getPan:()=>({x:s,y:c}),getScale:()=>u,getOptions:()=>ie(t),handleDown:Q,
handleMove:tt,handleUp:et,pan:Z,reset:Wt,resetStyle:r,setOptions:o,setStyle:(a,h)=>k(e,a,h),zoom:R,zoomIn:Gt,zoomOut:Xt,zoomToPoint:J,zoomWithWheel:Yt}}mt.defaultOptions=
Mt;var Tt=.85,re=24,oe=5,j=class{constructor(t){this.onChoose=t;let n=l("div","tools",v("+","Zoom in",()=>this.scaleBy(1.4)),v("\u2212","Zoom out",()=>this.scaleBy(
.7142857142857143)),v("Whole graph","Show all of it",()=>this.fit(0),"zoom")),i=l("details","",l("summary","","Choose a term to see all of it, and a path to it.\
 Key"),this.legend);this.view=l("div","drawing",n,this.window,this.whole,i);let r;this.window.addEventListener("pointerdown",o=>r=o,{capture:!0}),this.window.addEventListener(
"pointerup",o=>{r&&Math.hypot(o.x-r.x,o.y-r.y)<oe&&this.choose(r?.target)}),this.window.addEventListener("keydown",o=>o.key==="Enter"&&this.choose(o.target)),this.
window.addEventListener("scroll",()=>this.window.scrollTo(0,0)),this.window.addEventListener("focusin",o=>{this.window.scrollTo(0,0),o.target instanceof SVGGElement&&
o.target.matches(":focus-visible")&&this.reveal(o.target)}),new ResizeObserver(()=>this.fit(Tt)).observe(this.window),this.window.addEventListener("wheel",o=>{o.
preventDefault(),this.scaleBy(o.deltaY<0?1.15:1/1.15,o)})}onChoose;sheet=l("div","sheet");window=l("div",{id:"graph"},this.sheet);legend=l("ul","legend");whole=l(
"p",{id:"whole",hidden:!0});zoom;view;draw(t){let n=new DOMParser().parseFromString(t,"image/svg+xml").documentElement,i=[...n.querySelectorAll(".legend")];this.
legend.replaceChildren(...i.map(r=>l("li",r.classList[1]??"",r.textContent??""))),i.forEach(r=>r.remove()),n.classList.toggle("crowded",n.querySelectorAll(".edg\
e").length>re),n.querySelectorAll(".node").forEach(r=>r.setAttribute("tabindex","0")),this.sheet.replaceChildren(n),this.zoom??=mt(this.sheet,{canvas:!0,origin:"\
0 0",minScale:.02,maxScale:4,pinchAndPan:!0}),setTimeout(()=>this.fit(Tt))}part(t){return this.sheet.querySelector(`#${t}`)}choose(t){let n=t instanceof Element?
t.closest(".node"):null;n&&this.onChoose(Number(n.id.replace("node-","")))}pathTo(t,n){let i=s=>this.part(`edge-${s.edge}`)?.dataset??{},r=new Map(n.steps.map(s=>[
Number(i(s).to),s])),o=[];for(let s=r.get(t);s;s=r.get(Number(i(s).from)))o.unshift(s);return o}show(t,n){for(let s of this.sheet.querySelectorAll(".current, .o\
n-path"))s.classList.remove("current","on-path");for(let s of t)this.part(`edge-${s.edge}`)?.classList.add("on-path");let i=this.part(`edge-${t[n-1]?.edge}`),r=this.
part(`node-${i?.dataset.to??0}`);i?.classList.add("current"),r?.classList.add("current");let o=r?.querySelector("title")?.textContent??"";this.whole.textContent=
o,this.whole.hidden=o===r?.querySelector("text")?.textContent,this.reveal(r)}scale(){return this.zoom?.getScale()??1}onSheet(t,n){let i=this.zoom?.getPan()??{x:0,
y:0},r=this.window.getBoundingClientRect();return{x:(t-r.x)/this.scale()-i.x,y:(n-r.y)/this.scale()-i.y}}place(t,n,i,r){this.zoom?.zoom(r),this.zoom?.pan(n/this.
scale()-t.x,i/this.scale()-t.y)}scaleBy(t,n){let i=this.window.getBoundingClientRect(),{x:r,y:o}=n??{x:i.x+i.width/2,y:i.y+i.height/2};this.place(this.onSheet(r,
o),r-i.x,o-i.y,this.scale()*t)}box(t){let{x:n,y:i,width:r,height:o}=t.getBBox(),s=this.sheet.querySelector("svg")?.viewBox.baseVal??{x:0,y:0};return{x:n-s.x+r/2,
y:i-s.y+o/2,width:r,height:o}}fit(t){let n=this.sheet.querySelector("svg");if(!n)return;let{clientWidth:i,clientHeight:r}=this.window,o=this.box(n),s=Math.min(1.3,
(i-20)/o.width,(r-20)/o.height),c=this.sheet.querySelector(".node.current");if(s>=t||!c)return this.place(o,i/2,r/2,s);this.place(this.box(c),i/2,c.id==="node-0"?
70:r/2,1)}reveal(t){if(!t)return;let n=this.window.getBoundingClientRect(),i=this.box(t),r=this.onSheet(n.left,n.top),o=this.onSheet(n.right,n.bottom);i.x-i.width/
2>=r.x&&i.x+i.width/2<=o.x&&i.y-i.height>=r.y&&i.y+i.height<=o.y||this.place(i,n.width/2,n.height/2,this.scale())}};var se=8,Ct=46,H=24,ae=8.5,kt=22,le=[[8,8],[8,3],[5,2],[4,1],[3,1],[3,0],[2,0],[2,-1],[1,-1],[0,-1]];function de(e){let t={marked:!1,pieces:[]},n=[t];for(let[o]of e.
matchAll(/\{!?|\}|(?:\\.|[^{}\\])+/gs)){let s=n.at(-1)??t;if(o==="}")n.pop();else if(o.startsWith("{")){let c={marked:o==="{!",pieces:[]};s.pieces.push(c),n.push(
c)}else s.pieces.push(o.replace(/\\(.)/gs,"$1"))}let[i,r]=t.pieces;return typeof i=="object"&&r===void 0?i:t}function $t(e){return e.replace(/\\.|\{!/gs,t=>t===
"{!"?"{":t)}function At(e){let t=e.pieces.flatMap(n=>typeof n=="string"?[n]:At(n));return e.marked?[l("mark","",...t)]:t}function Nt(e,t){let n=t||e.marked,i=e.
pieces.filter(c=>typeof c!="string").map(c=>Nt(c,n)),r=e.pieces.filter(c=>typeof c=="string").join("");i.length>0&&(r=r.replace(/[(),]/g,"").replace(/\s+/g," ").
trim());let o=(c,u)=>c?.children.length===0&&c.marked===n&&u.test(c.label);r===""&&i.length===3&&o(i[1],/^[^\p{L}\p{N}"#_[\]()…]+$/u)?r=i.splice(1,1)[0]?.label??
"":r===""&&i.length>1&&o(i[0],/^[^\p{N}"[_…]/u)&&(r=i.shift()?.label??"");let s=[...r];return{label:s.length>kt?`${s.slice(0,kt-1).join("")}\u2026`:r||"\xB7",
marked:n,children:i}}function Pt(e){return Math.max(H,[...e.label].length*ae+12)}function Bt(e){return e.reduce((t,n)=>t+C(n),0)}function C(e){return Math.max(Pt(
e)+se,Bt(e.children))}function O(e){return e.marked||e.children.some(O)}function Ht(e,t,n,i){if(e.marked&&t===0&&e.children.length>0)return{label:`${e.label} \u2026`,
marked:!0,children:[]};if(i<0||i===0&&e.children.length>0)return{label:"\u2026",marked:e.marked,children:[]};let r=s=>e.marked||!O(e)?i-1:s.marked?t:O(s)?1/0:n,
o=e.children.map(s=>Ht(s,t,n,r(s)));return{...e,children:o.filter((s,c)=>s.label!=="\u2026"||o[c-1]?.label!=="\u2026")}}function ce(e,t){let n=[e];for(let o=e;!o.
marked;){let[s,c]=o.children.filter(O);if(!s||c)break;n.push(s),o=s}let i=n.at(-4)??e,r=i;for(let[o,s]of le)if(r=Ht(i,o,s,i.marked||!O(i)?o:1/0),C(r)<=t)break;return i===
e?r:{label:"\u2026",marked:!1,children:[r]}}function he(e){let t=[],n=[],i=0,r=(s,c,u)=>{let f=c+C(s)/2,b=f-Bt(s.children)/2;for(let L of s.children)t.push(P("l\
ine",{x1:f,y1:u,x2:b+C(L)/2,y2:u+Ct})),r(L,b,u+Ct),b+=C(L);let S=Pt(s);n.push(P("rect",{x:f-S/2,y:u-H/2,width:S,height:H,rx:6,class:s.marked?"marked":""})),n.push(
P("text",{x:f,y:u},s.label)),i=Math.max(i,u+H)};r(e,0,H*.6);let o=P("svg",{viewBox:`0 0 ${C(e)} ${i}`,role:"img","aria-label":"The term as a tree"},...t,...n);return o.
style.width=`min(100%, ${C(e)/15}rem)`,l("div","tree",o)}function $(e,t,n,i){let r=de(n),o=i>0?[he(ce(Nt(r,!1),i*18))]:[];return l("section",`term ${t}`,l("h3",
"",e),l("div","text",...At(r)),...o)}var It=6,ue="#M{}#";function zt(e,t,n){let i=c=>e.premises.map(u=>zt(u,c,n)),r=v("\u22EE more","Show the premises",()=>r.replaceWith(...i(It))),o=t>0||e.premises.
length===0?i(t-1):[r],s=n.usesNotation?e.judgment:null;return l("div","proof",l("div","premises",...o,e.isCut?"\u2026":""),l("div","conclusion",s??(e.result===ue?
`${e.term} \u2713`:`${e.term} \u21D3 ${e.result}`)),v(e.name,"Show this rule",()=>n.light([e.rule])))}function gt(e,t,n){if(t.length===0)return[];let i=l("div",
{className:"proofs",tabIndex:0},...t.map(r=>zt(r,It,n)));return[l("section","reasons",l("h3","",e),v("Fit","Show all of it, or at full size again",()=>pe(i)),i)]}
function pe(e){e.style.zoom=e.style.zoom?"":String(Math.min(1,e.clientWidth/e.scrollWidth*.98))}function Ot(e,t,n,i,r){let o=l("details",e,l("summary","",t));return o.
ontoggle=()=>{o.children.length===1&&o.append(...r()),n!==null&&o.open&&i.light([n])},o}function me({title:e,rule:t,term:n,verdict:i,steps:r,last:o},s){let c=i===
null?"":i?"\u2713 ":"\u2717 ",u=(b,S)=>Ot("step",`${S+1}. ${b.title}`,b.rule,s,()=>[...Rt(b,s),...ft(b.beneath,s)]),f=()=>[l("p","place",e),...r.map(u),...ft(o,
s)];return Ot(i===!1?"guard failed":"guard",`${c}${n}`,t,s,f)}function ft(e,t){let n=e.omitted>0?[l("p","omitted",`\u2026 and ${e.omitted.toLocaleString("en")} \
more`)]:[];return[...e.evaluations.map(i=>me(i,t)),...n]}function Rt(e,t){let n=e.bindings.map(([o,s])=>l("li","",`${o} = ${s}`)),i=$("Before","redex",e.before,
t.room),r=$("After","replacement",e.after,t.room);return[l("ul","bindings",...n),l("div","terms",i,r)]}function Dt(e,t){let n=e.folded?[l("p","fold",`Folded: ${V(
e.folded,"step")} of the prelude before this one.`)]:[],i=ft(e.beneath,t),r=i.length>0?[l("section","reasons",l("h3","","Step into a guard"),...i)]:[],s=[l("p",
"",l("span","rule",e.title)," ",l("span","place",e.place)),...Rt(e,t)];return[...n,...s,...gt("Derivation",e.uses??[],t),...r]}var fe=15;function ge(e,t){return e?.before===t?.before&&e?.after===t?.after&&e?.rule===t?.rule}var _=class{constructor(t,n){this.data=t;this.host=n;let{first:i,
back:r,forward:o,last:s,skip:c}=this.moves;this.slider.setAttribute("aria-label","Step"),this.label.setAttribute("aria-live","polite"),c.hidden=!t.lanes.some(f=>f.
steps.some(b=>b.isIdle));let u=l("nav",{},i,r,this.slider,o,s,c,this.label);t.lanes.some(f=>f.plain)&&u.append(this.notationSwitch()),this.drawing=t.graph?new j(
f=>this.choose(f)):void 0,this.view=l("div",`viewer ${t.kind}`,u,this.parting,l("div","stage",...this.drawing?[this.drawing.view]:[],this.stage)),this.tellOfParting()}data;host;view;position=0;usesNotation=!0;chosen;stage=l(
"div",{id:"lanes"});label=l("output",{id:"position"});slider=l("input",{id:"slider",type:"range",min:"0",oninput:()=>this.show(Number(this.slider.value))});parting=l(
"p",{id:"parting",hidden:!0});drawing;moves={first:v("\xAB","First step",()=>this.show(0),"first"),back:v("\u2039","Step back",()=>this.show(this.position-1),"b\
ack"),forward:v("\u203A","Step forward",()=>this.show(this.from()+1),"forward"),last:v("\xBB","Last step",()=>this.show(1/0),"last"),skip:v("Next rule","Skip to\
 the next step in which a rule fires",()=>this.skip(),"skip")};keys=new Map([["Home",this.moves.first],["ArrowLeft",this.moves.back],["PageUp",this.moves.back],
["ArrowRight",this.moves.forward],["PageDown",this.moves.forward],["End",this.moves.last]]);start(t,n){this.chosen=this.drawing&&n,this.drawing?.draw(this.data.
graph),this.show(t)}refresh(){this.show(this.position)}onKey(t){let n=t.target instanceof Element&&t.target.closest("textarea, select:not(#view), [contenteditab\
le], input:not([type=range]), .proofs"),i=this.keys.get(t.key);!i||n||t.altKey||t.ctrlKey||t.metaKey||(t.preventDefault(),i.click())}notationSwitch(){let t=v("N\
otation","Switch between the program's notation and plain terms",()=>{this.usesNotation=!this.usesNotation,t.setAttribute("aria-pressed",String(this.usesNotation)),
this.drawing?.draw(this.usesNotation?this.data.graph:this.data.plainGraph??this.data.graph),this.refresh()},"notation");return t.setAttribute("aria-pressed","tr\
ue"),t}tellOfParting(){let{kind:t,parting:n,lanes:i}=this.data;if(this.parting.hidden=t!=="comparison"||i.some(o=>o.name.includes(".")),n)return this.parting.append(
v(`Step ${n[0]}`,"Go there",()=>this.show(n[0])),` ${n[1]}`);let r=i.every(o=>o.outcome===i[0]?.outcome);this.parting.append(r?"All agree: each takes the same s\
teps.":"None was seen to choose another redex, but they do not all end alike.")}lanes(){let t=r=>this.usesNotation?r:{...r,...r.plain},n=this.data.lanes.map(t);
if(this.chosen===void 0||!this.data.tree||!this.drawing)return n;let i=this.drawing.pathTo(this.chosen,t(this.data.tree));return n.map(r=>({...r,steps:i,outcome:`\
A shortest path to the chosen term has ${V(i.length,"step")}.`}))}choose(t){this.chosen=t,this.show(t===void 0?0:1/0)}from(){return this.position||(this.data.lanes[0]?.
setup??0)}skip(){let t=this.lanes()[0]?.steps.findIndex((n,i)=>i>=this.from()&&n.rule!==null&&!n.isIdle)??-1;this.show(t<0?1/0:t+1)}light(t){let n=[...new Set(t)].
map(i=>this.data.rules[i??-1]);this.host.light(n.filter(i=>i!==void 0))}groups(t){let n=[],i=(r,o)=>{let s=r.steps.slice(0,this.position);return s.length===Math.
min(this.position,o.steps.length)&&s.every((c,u)=>ge(c,o.steps[u]))};for(let r of t){let o=n.find(([s])=>s&&i(s,r));o?o.push(r):n.push([r])}return n}context(t){
let n=this.stage.clientWidth/parseFloat(getComputedStyle(document.documentElement).fontSize),i=Math.max(1,Math.min(t>1?t:2,Math.floor(n/(fe+2))));return{room:this.
drawing?0:Math.max(1,n/i-2),usesNotation:this.usesNotation,light:r=>this.light(r)}}resting(t,n){let i=this.position>0?t.steps.at(-1):void 0;if(i)return[$("Last \
term","",$t(i.after),n.room)];if(!t.start)return[];let r=gt("Derivation of the run",t.derivation??[],n),o=t.setup===1?"the step that leads":`the ${t.setup.toLocaleString(
"en")} steps that lead`,s=l("p","fold",`Folded: ${o} from the whole program to this term. `,v("Show","Go to step 1",()=>this.show(1)));return[$("Start","",t.start,
r.length>0?0:n.room),...r,...t.setup>0?[s]:[]]}outcomes(t){let n=t.filter(i=>this.position===0||this.position>=i.steps.length);return[...new Set(n.map(i=>i.outcome))].
map(i=>{let r=n.filter(s=>s.outcome===i).map(s=>s.name),o=r.length<t.length?[l("b","",`${r.join(", ")}: `)]:[];return l("p","outcome",...o,...this.host.phrase(i))})}panel(t,n,i){
let r=l("article","lane"),o=n.steps[this.position-1];return n.name&&r.append(l("h2","",t.map(s=>s.name).join(", "))),o||r.append(...this.outcomes(t)),r.append(...o?
Dt(o,i):this.resting(n,i)),this.position>=n.steps.length&&n.omitted&&r.append(l("p","omitted",n.omitted)),o&&r.append(...this.outcomes(t)),this.chosen!==void 0&&
r.append(v("The strategy's path","Step along that again",()=>this.choose(void 0))),r}show(t){let n=this.lanes(),i=Math.max(0,...n.map(s=>s.steps.length));this.position=
Math.max(0,Math.min(i,t)),this.slider.max=String(i),this.slider.value=String(this.position),this.label.textContent=`${this.position.toLocaleString("en")} / ${i.
toLocaleString("en")}`;for(let s of[this.moves.first,this.moves.back])s.disabled=this.position===0;for(let s of[this.moves.last,this.moves.forward,this.moves.skip])
s.disabled=this.position===i;this.parting.classList.toggle("here",this.position===this.data.parting?.[0]);let r=this.data.kind==="comparison"?this.groups(n):n.map(
s=>[s]),o=this.context(r.length);this.stage.classList.toggle("several",r.length>1),this.stage.replaceChildren(...r.flatMap(s=>s[0]?[this.panel(s,s[0],o)]:[]));for(let s of this.
stage.querySelectorAll(".proofs"))s.scrollLeft=(s.scrollWidth-s.clientWidth)/2;this.light(n.map(s=>s.steps[this.position-1]?.rule)),this.drawing?.show(n[0]?.steps??
[],this.position),this.host.onStep(this.position,this.chosen)}};var I=yt(document);if(I){let e=new q(I.sources),t=new _(I,{light:o=>e.light(o),onStep:()=>{},phrase:o=>[o]}),n=l("main",{},t.view,e.view),i=l("h1",{},`${I.title}\
 `,l("small",{},I.kind)),r=v("Source","Show or hide the source",()=>{e.view.hidden=!e.view.hidden,t.refresh()},"fold");document.body.className="page",document.body.
prepend(l("header",{},i,r,v("\u25D0","Switch between light and dark",xt,"theme")),n),addEventListener("keydown",o=>t.onKey(o)),t.start(Number(location.hash.slice(
1))||0)}})();
